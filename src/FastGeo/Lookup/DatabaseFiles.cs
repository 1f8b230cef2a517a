using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>Where the databases are: files and folders in the order given, and each folder's files in name order.</summary>
internal sealed class DatabaseFiles(IReadOnlyList<string> paths)
{
    public const string BuiltInName = "geo-whois-asn-country";
    private static readonly string[] Extensions = [".mmdb.tar.gz", ".mmdb.gz", ".tar.gz", ".tgz", ".mmdb", ".gz"];

    /// <summary>The paths that a user named, each of which must hold a database; or with none named, whatever the default folders hold.</summary>
    public static DatabaseFiles From(IReadOnlyList<string> named, IEnumerable<string> defaultFolders)
    {
        foreach (var path in named)
        {
            if (!Path.Exists(path))
                throw new FailureException($"{path}: there is no such file or folder.");
            if (Directory.Exists(path) && !FilesIn(path).Any())
                throw new FailureException($"{path}: the folder holds no .mmdb, .mmdb.gz or .tar.gz file.");
        }

        // A folder keeps its closing separator, which tells it from a file even while it is missing.
        return new([
            .. named.Count > 0
                ? named.Select(path => Directory.Exists(path) ? AsFolder(path) : Path.GetFullPath(path))
                : defaultFolders.Select(AsFolder),
        ]);

        static string AsFolder(string path) =>
            Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) + Path.DirectorySeparatorChar;
    }

    public static string NameOf(string path)
    {
        var name = Path.GetFileName(path);
        return
            Extensions.FirstOrDefault(extension => name.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
                is { } known
            ? name[..^known.Length]
            : Path.GetFileNameWithoutExtension(name);
    }

    public static MmdbReader OpenBuiltIn()
    {
        using var packed = Embedded.Open($"{BuiltInName}.mmdb.gz");
        return MmdbReader.Open(packed);
    }

    /// <exception cref="FailureException">The file is no database, or cannot be read.</exception>
    public static MmdbReader Open(string path, MmdbMode mode) =>
        Guard(path, () =>
            Directory.Exists(path)
                ? throw new FailureException($"{path}: this is a folder; name a file in it.")
                : MmdbReader.Open(path, mode)
        );

    /// <summary>Runs work on a database, and words its faults with the file's name.</summary>
    public static T Guard<T>(string path, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FailureException($"{path}: there is no such file.", fault);
        }
        catch (Exception fault)
            when (fault is MmdbFormatException or InsufficientMemoryException || FailureException.IsFileFault(fault))
        {
            throw new FailureException($"{path}: {fault.Message}", fault);
        }
    }

    public IEnumerable<string> List() =>
        paths.SelectMany(path => Path.EndsInDirectorySeparator(path) ? FilesIn(path) : [path]).Distinct();

    public bool IsNamed(string file) => paths.Contains(file);

    /// <summary>Whether a file that is put in this folder will be loaded.</summary>
    public bool Includes(string folder) =>
        paths.Any(path => Path.GetDirectoryName(path) == Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    public IEnumerable<string> InOrder(IEnumerable<string> files) =>
        files
            .OrderBy(file =>
                paths
                    .TakeWhile(path =>
                        path != file
                        && !(
                            Path.EndsInDirectorySeparator(path)
                            && Path.GetDirectoryName(path) == Path.GetDirectoryName(file)
                        )
                    )
                    .Count()
            )
            .ThenBy(file => file, StringComparer.Ordinal);

    // Names with a leading dot are drafts, Kubernetes' own folders and macOS's resource forks. A bare .gz may be a rotated log.
    private static IEnumerable<string> FilesIn(string folder)
    {
        try
        {
            return
            [
                .. Directory
                    .EnumerateFiles(folder)
                    .Where(file =>
                        !Path.GetFileName(file).StartsWith('.')
                        && Extensions[..^1]
                            .Any(extension => file.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
                    ),
            ];
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            return [];
        }
    }
}
