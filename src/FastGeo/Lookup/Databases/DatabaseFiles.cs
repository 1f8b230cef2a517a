using FastGeo.Mmdb;

namespace FastGeo.Lookup.Databases;

/// <summary>
/// Where the databases are: files and folders in the order given, and each folder's files in name order.
/// </summary>
internal sealed class DatabaseFiles(IReadOnlyList<string> paths)
{
    public const string BuiltInName = "geo-whois-asn-country";

    // In a folder a bare .gz may be a rotated log, so it counts only for a file that is named.
    private static readonly string[] FolderExtensions = [".mmdb.tar.gz", ".mmdb.gz", ".tar.gz", ".tgz", ".mmdb"];
    private static readonly string[] Extensions = [.. FolderExtensions, ".gz"];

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
                throw new FailureException($"{path}: the folder holds no .mmdb, .mmdb.gz or .tar.gz file.");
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

    public static MmdbReader OpenBuiltIn()
    {
        using var packed = Embedded.Open($"{BuiltInName}.mmdb.gz");
        return MmdbReader.Open(packed);
    }

    /// <exception cref="FailureException">The file is no database, or cannot be read.</exception>
    public static MmdbReader Open(string path, MmdbMode mode)
    {
        if (Directory.Exists(path))
            throw new FailureException($"{path}: this is a folder; name a file in it.");
        try
        {
            return MmdbReader.Open(path, mode);
        }
        catch (Exception fault) when (IsFaultOfFile(fault))
        {
            throw Failure(path, fault);
        }
    }

    public static bool IsFaultOfFile(Exception fault) =>
        fault is MmdbFormatException or InsufficientMemoryException || FailureException.IsFileFault(fault);

    /// <summary>Words a fault with the file's name.</summary>
    public static FailureException Failure(string path, Exception fault)
    {
        var isMissing = fault is FileNotFoundException or DirectoryNotFoundException;
        return new($"{path}: {(isMissing ? "there is no such file." : fault.Message)}", fault);
    }

    public IEnumerable<string> List() => paths.SelectMany(path => IsFolder(path) ? FilesIn(path) : [path]).Distinct();

    public bool IsNamed(string file) => paths.Contains(file);

    /// <summary>Whether a file that is put in this folder will be loaded.</summary>
    public bool Includes(string folder) =>
        paths.Any(path => Path.GetDirectoryName(path) == Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    public IEnumerable<string> InOrder(IEnumerable<string> files) =>
        files.OrderBy(RankOf).ThenBy(file => file, StringComparer.Ordinal);

    // A folder keeps its closing separator, which tells it from a file even while it is missing.
    private static string AsFolder(string path) =>
        Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) + Path.DirectorySeparatorChar;

    private static bool IsFolder(string path) => Path.EndsInDirectorySeparator(path);

    private static string? ExtensionOf(string name, string[] among) =>
        among.FirstOrDefault(extension => name.EndsWith(extension, StringComparison.OrdinalIgnoreCase));

    // Names with a leading dot are drafts, Kubernetes' own folders and macOS's resource forks.
    private static bool IsDatabaseName(string name) =>
        !name.StartsWith('.') && ExtensionOf(name, FolderExtensions) is not null;

    private static IEnumerable<string> FilesIn(string folder)
    {
        try
        {
            return [.. Directory.EnumerateFiles(folder).Where(file => IsDatabaseName(Path.GetFileName(file)))];
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            return [];
        }
    }

    // How many paths come before the first that gives this file.
    private int RankOf(string file)
    {
        return paths.TakeWhile(path => !Gives(path)).Count();

        bool Gives(string path) =>
            IsFolder(path) ? Path.GetDirectoryName(path) == Path.GetDirectoryName(file) : path == file;
    }
}
