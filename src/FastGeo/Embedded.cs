namespace FastGeo;

/// <summary>The files built into the binary.</summary>
internal static class Embedded
{
    public static bool Has(string name) => typeof(Embedded).Assembly.GetManifestResourceNames().Contains(name);

    public static Stream Open(string name) =>
        typeof(Embedded).Assembly.GetManifestResourceStream(name) ?? throw new InvalidOperationException($"{name} is not built in.");

    public static byte[] Read(string name)
    {
        using var stream = Open(name);
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
