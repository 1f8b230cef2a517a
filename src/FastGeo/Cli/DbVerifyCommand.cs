using System.CommandLine;
using FastGeo.Lookup.Databases;

namespace FastGeo.Cli;

internal static class DbVerifyCommand
{
    public static Command Create() =>
        new Command("verify", "Check a whole database, and a sample of it against a second reader.").Reading(Run);

    private static void Run(ParseResult parsed, Database database, Output output)
    {
        var reader = database.Reader;
        using (var progress = new Progress("verified", besideResults: false))
            reader.Verify(progress);

        var path = parsed.GetRequiredValue(DbCommand.File);
        var opinion = SecondOpinion.On(path, reader);
        output.Line($"{path} is sound: {reader.Metadata.NodeCount} nodes and every record checked. {opinion}");
    }
}
