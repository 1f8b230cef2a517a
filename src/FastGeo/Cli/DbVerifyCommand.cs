using System.CommandLine;
using FastGeo.Lookup;

namespace FastGeo.Cli;

internal static class DbVerifyCommand
{
    public static Command Create() =>
        new Command("verify", "Check a whole database, and a sample of it against a second reader.").Reading(
            (parsed, database, output) =>
            {
                using (var progress = new Progress("verified", besideResults: false))
                    database.Reader.Verify(progress);

                var path = parsed.GetRequiredValue(DbCommand.File);
                output.Line(
                    $"{path} is sound: {database.Reader.Metadata.NodeCount} nodes and every record checked. {SecondOpinion.On(path, database.Reader)}"
                );
            }
        );
}
