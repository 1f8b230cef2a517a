using System.CommandLine;
using FastGeo.Mmdb;
using FastGeo.Text;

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
        new Command("get", "Print an address's whole record.") { Address, Path }.Reading(
            (parsed, database, output) =>
            {
                // Made aside, so that damage in the middle of a record leaves no half of an object in the output.
                var record = new ByteBuffer();
                if (
                    database.WriteRecordOf(
                        MmdbAddress.Parse(parsed.GetRequiredValue(Address)).Unmap(),
                        parsed.GetValue(Path),
                        new(),
                        record
                    ) is
                    { } problem
                )
                {
                    throw new FailureException(problem.Message);
                }

                output.Buffer.Append(record.Span).Append('\n');
            }
        );
}
