using System.CommandLine;
using FastGeo.Lookup;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

/// <summary>What the commands that read one database file share.</summary>
internal static class DbCommand
{
    private const long CacheBudget = 32 << 20;

    public static Argument<string> File { get; } = new("FILE") { Description = "A .mmdb, .mmdb.gz or .tar.gz file." };

    /// <summary>Gives a command its action, which gets the opened file and reports damage under the file's name.</summary>
    public static Command Reading(this Command command, Action<ParseResult, Database, Output> action)
    {
        command.Arguments.Insert(0, File);
        command.SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(File) is { Length: > 0 } given
                ? given
                : throw new UsageException("FILE is empty. Name a database.");
            using var reader = DatabaseFiles.Open(path, MmdbMode.Map);
            using var output = new Output();
            try
            {
                action(parsed, new(DatabaseFiles.NameOf(path), reader, CacheBudget), output);
            }
            catch (Exception fault)
                when (fault is MmdbFormatException or MmdbAddressException or MmdbAddressFamilyException)
            {
                throw new FailureException(
                    fault is MmdbFormatException ? $"{path}: {fault.Message}" : fault.Message,
                    fault
                );
            }
        });
        return command;
    }
}
