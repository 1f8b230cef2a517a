using FastGeo.Common;
using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Overrides;
using FastGeo.Parsing;

namespace FastGeo.Databases;

/// <summary>A database reader, with the name that identifies it in HTTP routes.</summary>
internal sealed record NamedReader(string Name, MmdbReader Reader)
{
    public bool IsOverride { get; init; }
}

/// <summary>A file that has been opened: one database, or an archive of several.</summary>
/// <param name="Path">The file's path.</param>
/// <param name="Databases">
/// The databases in the file. The first is named after the file, and any others after their archive entries.
/// </param>
internal sealed record DatabaseFile(string Path, IReadOnlyList<NamedReader> Databases)
{
    /// <summary>The rows that were skipped, if the file is a table or geofeed. Otherwise null.</summary>
    public BadRows? BadRows { get; init; }

    public long Length => Databases.Sum(database => database.Reader.Length);

    /// <exception cref="FailureException">The file is not a database, or cannot be read.</exception>
    public static DatabaseFile Open(string path, MmdbMode mode)
    {
        SharedFile.RejectFolder(path);

        try
        {
            return new(path, Unpack(path) ?? [new(DatabaseFiles.NameOf(path), MmdbReader.Open(path, mode))]);
        }
        catch (Exception error) when (Archives.IsCorruption(error))
        {
            throw new FailureException($"{path}: The archive is damaged or cut short. Download it again.");
        }
        catch (Exception error) when (error is FailureException || IsLoadError(error))
        {
            throw Failure(path, error);
        }
    }

    /// <summary>Whether an exception means that a file is unreadable, damaged or too large to load.</summary>
    public static bool IsLoadError(Exception error) =>
        error is MmdbFormatException or OutOfMemoryException || FailureException.IsFileError(error);

    /// <summary>Wraps a load error in an exception whose message starts with the file's path.</summary>
    public static FailureException Failure(string path, Exception error)
    {
        var cause = error switch
        {
            FileNotFoundException or DirectoryNotFoundException => "there is no such file.",
            OutOfMemoryException => "there is not enough memory to load it.",
            _ => error.Message,
        };
        return new(error is TableException ? $"{path} {cause}" : $"{path}: {cause}", error);
    }

    /// <summary>
    /// Verifies a database, tolerating text that is not valid UTF-8. Returns the byte position of the first such text,
    /// or null if there is none.
    /// </summary>
    /// <exception cref="MmdbFormatException">The database is damaged.</exception>
    public static long? VerifyForServing(MmdbReader reader)
    {
        try
        {
            reader.Verify();
            return null;
        }
        catch (MmdbFormatException error) when (error.IsOnlyBadText)
        {
            return error.Position;
        }
    }

    /// <summary>
    /// Verifies the whole file. Returns a warning if it is usable but contains invalid UTF-8, and otherwise null.
    /// </summary>
    /// <exception cref="FailureException">The file is damaged.</exception>
    public string? Verify()
    {
        // A database that this process has just built from a table cannot be damaged.
        if (BadRows is not null)
            return null;

        try
        {
            var badTexts = Databases.Select(database => VerifyForServing(database.Reader)).ToList();
            return badTexts.Find(position => position is not null) is { } first
                ? $"{Path} has text that is not UTF-8, first at byte {first}. Answers have U+FFFD in place of such bytes."
                : null;
        }
        catch (Exception error) when (IsLoadError(error))
        {
            throw Failure(Path, error);
        }
    }

    // Opens the databases in an archive, or returns null if the file is not an archive. A pipe reports size 0 and is
    // skipped, because reading its first bytes here would consume them.
    private static List<NamedReader>? Unpack(string path)
    {
        if (FileStamp.Of(path).Size == 0)
            return null;

        using var file = SharedFile.OpenRead(path);
        if (!PackedFile.IsArchive(file))
            return null;

        List<NamedReader> databases = [];
        foreach (var (name, content) in PackedFile.DatabasesIn(file))
            databases.Add(new(DatabaseFiles.NameOf(databases.Count == 0 ? path : name), MmdbReader.Open(content)));
        return databases;
    }
}
