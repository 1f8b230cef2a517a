using FastGeo.Lists;

namespace FastGeo.Hosting;

/// <summary>Makes the options' paths start at the content root, and not at the working directory.</summary>
internal static class RelativePaths
{
    public static void Resolve(GeoOptions options, string root)
    {
        ChangeEach(options.Databases, Full);
        ChangeEach(options.Overrides, Full);
        ChangeEach(options.Lists, list => string.IsNullOrEmpty(list) ? list : ListOptions.WithFile(list, Full));
        options.PolicyFile = FullOrNull(options.PolicyFile);
        options.DataDirectory = FullOrNull(options.DataDirectory);
        options.GeoIpConfFile = FullOrNull(options.GeoIpConfFile);

        // An empty path stays empty, so that the engine refuses it.
        string Full(string path) => string.IsNullOrWhiteSpace(path) ? path : Path.GetFullPath(path, root);

        string? FullOrNull(string? path) => path is null ? null : Full(path);
    }

    private static void ChangeEach(IList<string> values, Func<string, string> change)
    {
        for (var i = 0; i < values.Count; i++)
            values[i] = change(values[i]);
    }
}
