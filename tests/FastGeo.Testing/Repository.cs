namespace FastGeo.Testing;

public static class Repository
{
    /// <summary>A path in the checkout that the tests were built from.</summary>
    public static string PathOf(string relative)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "FastGeo.sln")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests are not inside a checkout.");
        return Path.Join(folder.FullName, relative);
    }
}
