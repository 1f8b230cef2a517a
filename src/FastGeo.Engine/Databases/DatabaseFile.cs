using FastGeo.Common;
using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Overrides;
using FastGeo.Parsing;

namespace FastGeo.Databases;

/// <summary>A database, and the name that routes know it by.</summary>
internal sealed record NamedReader(string Name, MmdbReader Reader)
{
    public bool IsOverride { get; init; }
}

/// <summary>A file that has been opened: one database, or an archive of several.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="Databases">The first is named after the file, and any others after their entries.</param>
internal sealed record DatabaseFile(string Path, IReadOnlyList<NamedReader> Databases)
{
    /// <summary>If it was built from a table, the rows that were skipped.</summary>
    public BadRows? BadRows { get; init; }

    public long Length => Databases.Sum(database => database.Reader.Length);

    /// <exception cref="FailureException">The file is no database, or cannot be read.</exception>
    public static DatabaseFile Open(string path, MmdbMode mode)
    {
        if (Directory.Exists(path))
            throw new FailureException($"{path}: this is a folder; name a file in it.");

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

    /// <summary>Whether a fault means that a file cannot be loaded: it is unreadable, damaged or too large.</summary>
    public static bool IsLoadError(Exception error) =>
        error is MmdbFormatException or OutOfMemoryException || FailureException.IsFileError(error);

    /// <summary>Words a fault with the file's name.</summary>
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
    /// Checks that a database can be served, and returns where it has text that is not UTF-8, if it does.
    /// </summary>
    /// <exception cref="MmdbFormatException">It is damaged.</exception>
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

    /// <summary>Checks the file in full, and returns a warning if it can be served but is not faultless.</summary>
    /// <exception cref="FailureException">It is damaged.</exception>
    public string? Verify()
    {
        // A table has just been built into a database here, so there is no damage to find.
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

    // Null if it is no archive. A pipe has no size, and must not be read from here.
    private static List<NamedReader>? Unpack(string path)
    {
        if (FileStamp.Of(path).Size == 0)
            return null;

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (!PackedFile.IsArchive(file))
            return null;

        List<NamedReader> databases = [];
        foreach (var (name, content) in PackedFile.DatabasesIn(file))
            databases.Add(new(DatabaseFiles.NameOf(databases.Count == 0 ? path : name), MmdbReader.Open(content)));
        return databases;
    }
}
