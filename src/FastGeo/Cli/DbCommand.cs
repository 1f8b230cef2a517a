using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

/// <summary>Shared code for the commands that read one database file.</summary>
internal static class DbCommand
{
    private const long CacheBudget = 32 << 20;

    public static Argument<string> File { get; } =
        new("FILE") { Description = "A .mmdb, .mmdb.gz, .tar.gz or .zip file." };

    /// <summary>
    /// Adds the FILE argument to a command and sets its action, which receives the opened database. If the database is
    /// corrupt, the error message names the file.
    /// </summary>
    public static Command WithDatabaseFile(
        this Command command,
        MmdbMode mode,
        Action<ParseResult, Database, Output> action
    )
    {
        command.Arguments.Insert(0, File);
        command.SetAction(parsed => Run(parsed, mode, action));
        return command;
    }

    public static DatabaseFile Open(ParseResult parsed, MmdbMode mode = MmdbMode.Map)
    {
        var path = parsed.GetRequiredValue(File);
        return path.Length == 0
            ? throw new UsageException("FILE is empty. Name a database.")
            : DatabaseFile.Open(path, mode);
    }

    private static void Run(ParseResult parsed, MmdbMode mode, Action<ParseResult, Database, Output> action)
    {
        var file = Open(parsed, mode);
        var (name, reader) = file.Databases[0];
        if (file.Databases.Count > 1)
            Output.Messages.Warn("first_of_archive", $"{file.Path} holds several databases, and this is its first.");

        using var output = new Output();
        try
        {
            action(parsed, new(name, reader, mode == MmdbMode.MapOnly ? 0 : CacheBudget), output);
        }
        catch (MmdbFormatException error)
        {
            throw DatabaseFile.Failure(file.Path, error);
        }
        catch (Exception error) when (error is MmdbAddressException or MmdbAddressFamilyException)
        {
            throw new FailureException(error.Message, error);
        }
    }
}
