namespace FastGeo;

internal static class Product
{
    /// <summary>FastGeo's version, such as <c>1.2.0</c>.</summary>
    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(fieldCount: 3);
}
