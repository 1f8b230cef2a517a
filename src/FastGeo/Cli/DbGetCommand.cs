using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class DbGetCommand
{
    private static readonly Argument<string> Address = new("ADDRESS");
    private static readonly Option<string> Path = new("--path")
    {
        HelpName = "a.0.b",
        Description = "Only the value at these keys and indexes.",
    };

    public static Command Create() =>
        new Command("get", "Print an address's whole record.") { Address, Path }.WithDatabaseFile(
            MmdbMode.MapOnly,
            Run
        );

    private static void Run(ParseResult parsed, Database database, Output output)
    {
        var address = MmdbAddress.Parse(parsed.GetRequiredValue(Address)).Unmap();

        // Render into a separate buffer, so that a corrupt record does not leave partial JSON in the output.
        var record = new ByteBuffer();
        var problem = database.WriteRecordOf(address, parsed.GetValue(Path), new Workspace(), record);
        if (problem is not null)
            throw new FailureException(problem.Value.Message);
        output.Buffer.Append(record.Span).Append('\n');
    }
}
