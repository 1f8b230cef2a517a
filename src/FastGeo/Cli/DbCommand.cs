using System.CommandLine;
using FastGeo.Lookup.Databases;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

/// <summary>What the commands that read one database file share.</summary>
internal static class DbCommand
{
    private const long CacheBudget = 32 << 20;

    public static Argument<string> File { get; } = new("FILE") { Description = "A .mmdb, .mmdb.gz or .tar.gz file." };

    /// <summary>
    /// Gives a command its action, which gets the opened file and reports damage under the file's name.
    /// </summary>
    public static Command Reading(this Command command, Action<ParseResult, Database, Output> action)
    {
        command.Arguments.Insert(0, File);
        command.SetAction(parsed => Run(parsed, action));
        return command;
    }

    private static void Run(ParseResult parsed, Action<ParseResult, Database, Output> action)
    {
        var path = parsed.GetRequiredValue(File);
        if (path.Length == 0)
            throw new UsageException("FILE is empty. Name a database.");

        using var reader = DatabaseFiles.Open(path, MmdbMode.Map);
        using var output = new Output();
        try
        {
            action(parsed, new(DatabaseFiles.NameOf(path), reader, CacheBudget), output);
        }
        catch (MmdbFormatException fault)
        {
            throw DatabaseFiles.Failure(path, fault);
        }
        catch (Exception fault) when (fault is MmdbAddressException or MmdbAddressFamilyException)
        {
            throw new FailureException(fault.Message, fault);
        }
    }
}
