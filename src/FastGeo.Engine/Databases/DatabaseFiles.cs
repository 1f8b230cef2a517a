using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Databases;

/// <summary>
/// The configured database files and folders. Precedence follows the order of the paths, and then file names within a
/// folder. If a folder or archive has several databases of one type, the newest build comes first.
/// </summary>
internal sealed record DatabaseFiles(IReadOnlyList<string> Paths)
{
    public const string BuiltInName = "geo-whois-asn-country";

    // A plain .gz in a folder may be a rotated log, so that extension is accepted only for a file named explicitly.
    private static readonly string[] FolderExtensions = [".mmdb.tar.gz", ".mmdb.gz", ".tar.gz", ".tgz", ".mmdb"];
    private static readonly string[] Extensions = [.. FolderExtensions, ".gz", ".mmdb.zip"];

    /// <summary>The override files, which take precedence over everything in <see cref="Paths"/>.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>The files that a configured download keeps up to date.</summary>
    public IReadOnlyList<string> Downloaded { get; init; } = [];

    /// <summary>
    /// Creates the list from the paths that the user gave, each of which must hold a database. If the user gave none,
    /// the default folders are used, and those may be empty or missing.
    /// </summary>
    public static DatabaseFiles From(IReadOnlyList<string> named, IEnumerable<string> defaultFolders)
    {
        foreach (var path in named)
        {
            if (!Path.Exists(path))
                throw new FailureException($"{path}: there is no such file or folder.");
            if (Directory.Exists(path) && !FilesIn(path).Any())
            {
                throw new FailureException(
                    $"{path}: the folder holds no .mmdb file, and no .gz, .tar.gz or .zip of one."
                );
            }
        }

        if (named.Count == 0)
            return new([.. defaultFolders.Select(AsFolder)]);
        return new([.. named.Select(path => Directory.Exists(path) ? AsFolder(path) : Path.GetFullPath(path))]);
    }

    public static string NameOf(string path)
    {
        var name = Path.GetFileName(path);
        var extension = ExtensionOf(name, Extensions);
        return extension is null ? Path.GetFileNameWithoutExtension(name) : name[..^extension.Length];
    }

    /// <exception cref="FailureException">The file cannot be used.</exception>
    public DatabaseFile Open(string path, MmdbMode mode) =>
        Overrides.Contains(path) ? OverrideFile.Open(path, mode) : DatabaseFile.Open(path, mode);

    public static MmdbReader OpenBuiltIn()
    {
        using var packed = EmbeddedFiles.Open(typeof(DatabaseFiles).Assembly, $"{BuiltInName}.mmdb.gz");
        return MmdbReader.Open(packed);
    }

    public IEnumerable<string> List() =>
        Overrides.Union(Paths.SelectMany(path => IsFolder(path) ? FilesIn(path) : [path]));

    /// <summary>Whether a file at this path would be loaded. The file need not exist.</summary>
    public bool WouldLoad(string file) => RankOf(file) < Paths.Count;

    public bool IsListedExplicitly(string file) => Paths.Contains(file) || Overrides.Contains(file);

    /// <summary>The configured folders, and the folders that contain the configured files.</summary>
    public IEnumerable<string> Folders => Paths.Select(path => Path.GetDirectoryName(path)!).Distinct();

    /// <summary>Whether a folder is one of <see cref="Folders"/>.</summary>
    public bool HasFolder(string folder) =>
        Folders.Contains(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    /// <summary>Lists the loaded databases in order of precedence, and gives each a unique name.</summary>
    public List<NamedReader> InOrder(IReadOnlyDictionary<string, DatabaseFile> loaded, MmdbReader? builtIn)
    {
        List<string> names = [];
        List<NamedReader> ordered = [];
        var files = loaded.Values.Where(file => !Overrides.Contains(file.Path)).ToList();
        if (builtIn is not null)
            ordered.Add(WithUniqueName(new(BuiltInName, builtIn)));
        foreach (var ofOnePath in files.GroupBy(file => RankOf(file.Path)).OrderBy(group => group.Key))
        {
            var byName = ofOnePath
                .OrderBy(file => file.Path, StringComparer.Ordinal)
                .SelectMany(file => file.Databases);
            ordered.AddRange(NewestFirst([.. byName.Select(WithUniqueName)]));
        }

        // Overrides come first but get their names last, so that adding one never renames another database.
        var overrides = Overrides.Where(loaded.ContainsKey).SelectMany(path => loaded[path].Databases);
        return [.. overrides.Select(database => WithUniqueName(database) with { IsOverride = true }), .. ordered];

        NamedReader WithUniqueName(NamedReader database)
        {
            var duplicates = names.Count(name => name == database.Name);
            names.Add(database.Name);
            return duplicates == 0 ? database : database with { Name = $"{database.Name}-{duplicates + 1}" };
        }
    }

    // Sorts the databases of each type newest first, within the positions that this type already holds in the list.
    private static List<NamedReader> NewestFirst(List<NamedReader> databases)
    {
        var editions = databases
            .OrderByDescending(database => database.Reader.Metadata.BuildEpoch)
            .GroupBy(database => database.Reader.Metadata.DatabaseType)
            .ToDictionary(ofType => ofType.Key, ofType => new Queue<NamedReader>(ofType));
        return databases.ConvertAll(database => editions[database.Reader.Metadata.DatabaseType].Dequeue());
    }

    // A folder's path ends with a separator, which distinguishes it from a file even while it does not exist.
    private static string AsFolder(string path) =>
        Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) + Path.DirectorySeparatorChar;

    private static bool IsFolder(string path) => Path.EndsInDirectorySeparator(path);

    private static string? ExtensionOf(string name, string[] extensions) =>
        extensions.FirstOrDefault(extension => name.EndsWith(extension, StringComparison.OrdinalIgnoreCase));

    // Skips names with a leading dot: temporary files, Kubernetes' internal folders and macOS resource forks.
    private static bool IsDatabase(string path)
    {
        var name = Path.GetFileName(path);
        if (name.StartsWith('.'))
            return false;

        // A zip could also be a vendor's CSV edition, so it is accepted only if it contains a database.
        var isZip = name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);
        return isZip ? PackedFile.IsZipOfDatabases(path) : ExtensionOf(name, FolderExtensions) is not null;
    }

    private static IEnumerable<string> FilesIn(string folder)
    {
        try
        {
            return [.. Directory.EnumerateFiles(folder).Where(IsDatabase)];
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            return [];
        }
    }

    // Returns the index of the first path that is this file or its folder, or Paths.Count if there is none.
    private int RankOf(string file)
    {
        return Paths.TakeWhile(path => !Matches(path)).Count();

        bool Matches(string path) =>
            IsFolder(path) ? Path.GetDirectoryName(path) == Path.GetDirectoryName(file) : path == file;
    }
}
