using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Overrides;

namespace FastGeo.Databases;

/// <summary>
/// Where the databases are: files and folders in the order given, and each folder's files in name order. Of a
/// folder's or an archive's databases of one type, the newest build comes first.
/// </summary>
internal sealed record DatabaseFiles(IReadOnlyList<string> Paths)
{
    public const string BuiltInName = "geo-whois-asn-country";

    // In a folder a bare .gz may be a rotated log, so it counts only for a file that is named.
    private static readonly string[] FolderExtensions = [".mmdb.tar.gz", ".mmdb.gz", ".tar.gz", ".tgz", ".mmdb"];
    private static readonly string[] Extensions = [.. FolderExtensions, ".gz", ".mmdb.zip"];

    /// <summary>The user's own files, which come before all of those.</summary>
    public IReadOnlyList<string> Overrides { get; init; } = [];

    /// <summary>The files that a configured download keeps up to date.</summary>
    public IReadOnlyList<string> Downloaded { get; init; } = [];

    /// <summary>
    /// The paths that a user named, each of which must hold a database; or with none named, whatever the default
    /// folders hold.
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

    /// <summary>Whether a file would be loaded, if it were there.</summary>
    public bool WouldLoad(string file) => RankOf(file) < Paths.Count;

    public bool IsNamed(string file) => Paths.Contains(file) || Overrides.Contains(file);

    /// <summary>The folders that are named, or that named files are in.</summary>
    public IEnumerable<string> Folders => Paths.Select(path => Path.GetDirectoryName(path)!).Distinct();

    /// <summary>Whether a file that is put in this folder will be loaded.</summary>
    public bool Includes(string folder) =>
        Folders.Contains(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    /// <summary>The databases of these files in order of precedence, each under a name that no other has.</summary>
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

        // They are named last, so that adding one renames no database.
        var overrides = Overrides.Where(loaded.ContainsKey).SelectMany(path => loaded[path].Databases);
        return [.. overrides.Select(database => WithUniqueName(database) with { IsOverride = true }), .. ordered];

        NamedReader WithUniqueName(NamedReader database)
        {
            var namesakes = names.Count(name => name == database.Name);
            names.Add(database.Name);
            return namesakes == 0 ? database : database with { Name = $"{database.Name}-{namesakes + 1}" };
        }
    }

    // Editions of one type change places among themselves, and all else keeps its place.
    private static List<NamedReader> NewestFirst(List<NamedReader> databases)
    {
        var editions = databases
            .OrderByDescending(database => database.Reader.Metadata.BuildEpoch)
            .GroupBy(database => database.Reader.Metadata.DatabaseType)
            .ToDictionary(ofType => ofType.Key, ofType => new Queue<NamedReader>(ofType));
        return databases.ConvertAll(database => editions[database.Reader.Metadata.DatabaseType].Dequeue());
    }

    // A folder keeps its closing separator, which tells it from a file even while it is missing.
    private static string AsFolder(string path) =>
        Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) + Path.DirectorySeparatorChar;

    private static bool IsFolder(string path) => Path.EndsInDirectorySeparator(path);

    private static string? ExtensionOf(string name, string[] among) =>
        among.FirstOrDefault(extension => name.EndsWith(extension, StringComparison.OrdinalIgnoreCase));

    // Names with a leading dot are drafts, Kubernetes' own folders and macOS's resource forks.
    private static bool IsDatabase(string path)
    {
        var name = Path.GetFileName(path);
        if (name.StartsWith('.'))
            return false;

        // A zip may as well hold a vendor's CSV edition, so it counts only if it has a database.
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

    // How many paths come before the first that gives this file.
    private int RankOf(string file)
    {
        return Paths.TakeWhile(path => !Gives(path)).Count();

        bool Gives(string path) =>
            IsFolder(path) ? Path.GetDirectoryName(path) == Path.GetDirectoryName(file) : path == file;
    }
}
