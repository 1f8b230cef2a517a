using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

internal static class DbInfoCommand
{
    private static readonly Option<bool> Json = new("--json")
    {
        Description = "Print one JSON object, under the format's own keys.",
    };

    public static Command Create() =>
        new Command("info", "Show a database's metadata.") { Json }.WithDatabaseFile(MmdbMode.MapOnly, Run);

    private static void Run(ParseResult parsed, Database database, Output output)
    {
        if (parsed.GetValue(Json))
        {
            database.WriteMetadata(new(), output.Buffer);
            output.Line("");
            return;
        }

        var metadata = database.Reader.Metadata;
        output.Table([
            ["Type", metadata.DatabaseType],
            .. metadata.Description.Select(each => new[] { $"Description ({each.Key})", each.Value }),
            ["Built", $"{TimeText.Of(metadata.BuildTime)} (epoch {metadata.BuildEpoch})"],
            ["Addresses", metadata.IPVersion == 6 ? "IPv4 and IPv6" : "IPv4"],
            ["Languages", string.Join(", ", metadata.Languages)],
            ["Format", $"{metadata.BinaryFormatMajorVersion}.{metadata.BinaryFormatMinorVersion}"],
            ["Nodes", $"{metadata.NodeCount}"],
            ["Record size", $"{metadata.RecordSize} bits ({metadata.NodeByteSize} bytes a node)"],
            ["Search tree", $"{metadata.SearchTreeSize} bytes"],
            ["Size", $"{database.Reader.Length} bytes"],
        ]);
    }
}
