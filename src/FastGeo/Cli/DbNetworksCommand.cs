using System.CommandLine;
using System.Net;
using FastGeo.Addresses;
using FastGeo.Databases;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class DbNetworksCommand
{
    private static readonly Option<string> Within = new("--within")
    {
        HelpName = "CIDR",
        Description = "Only the networks in this range.",
    };
    private static readonly Option<bool> Aliases = new("--aliases")
    {
        Description = "Also list the IPv6 ranges that lead into IPv4.",
    };

    public static Command Create() =>
        new Command("networks", "Print every network and its record, in address order.")
        {
            Within,
            Aliases,
        }.WithDatabaseFile(MmdbMode.Map, Run);

    private static void Run(ParseResult parsed, Database database, Output output)
    {
        IPNetwork? within = parsed.GetValue(Within) is { } text ? ParseRange(text) : null;
        using var progress = new Progress("networks", counts: true, writesToStdout: true);
        var workspace = new Workspace();
        long count = 0;
        foreach (var network in database.Reader.Networks(within, parsed.GetValue(Aliases)))
        {
            var lineStart = output.Buffer.Length;
            try
            {
                database.WriteNetwork(network, workspace, output.Buffer);
            }
            catch (MmdbFormatException)
            {
                output.Buffer.Length = lineStart;
                throw;
            }

            output.Buffer.Append('\n');
            output.FlushIfFull();
            count++;
            progress.Report(count);
        }
    }

    private static IPNetwork ParseRange(string text) =>
        CidrBlock.TryParse(text, out var range)
            ? range
            : throw new UsageException($"--within is \"{text}\", and must be a CIDR range such as 81.2.69.0/24.");
}
