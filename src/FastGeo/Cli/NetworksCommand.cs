using System.CommandLine;
using FastGeo.Mmdb;
using FastGeo.Networks;

namespace FastGeo.Cli;

internal static class NetworksCommand
{
    public static Command Create()
    {
        var command = new Command("networks", "Print the fewest CIDRs that cover the matching addresses.")
        {
            Arguments.Option(
                "--where",
                "CONDITIONS",
                "The addresses for which these hold, such as country_code=DE,AT."
            ),
            Arguments.Option("--policy", "NAME", "Or those to which this policy gives the --verdict."),
            Arguments.Option("--verdict", "allow|deny", "That verdict."),
            Arguments.Option("--format", "cidr|nftables|ipset|nginx", "By default cidr, which is one a line."),
            Arguments.Option("--family", "4|6", "Only IPv4, or only IPv6."),
            Arguments.Option(
                "--name",
                "SET",
                "The firewall's set; by default fastgeo. Without --family it gains _v4 and _v6."
            ),
            Settings.Policies,
        };
        command.SetAction(Run);
        return command.WithDatabases();
    }

    private static void Run(ParseResult parsed)
    {
        var query = NetworkQuery.Parse(
            key => parsed.GetValue<string>($"--{key}"),
            "--",
            name => PolicyCommand.Named(name, parsed),
            Settings.ListNames(parsed)
        );
        var found = Search(query, parsed);

        using var output = new Output();
        foreach (var _ in new NetworkWriter(query, found, output.Buffer).Parts())
            output.FlushIfFull();
    }

    private static FoundRanges[] Search(NetworkQuery query, ParseResult parsed)
    {
        try
        {
            var databases = LocalDatabases.Map(parsed);
            databases.WarnOfUnmatchableRules(query.Policy);

            var search = new NetworkSearch(query, databases);
            using (var progress = new Progress("networks searched", counts: true, writesToStdout: false))
            {
                while (search.Step())
                    progress.Report(search.Progress);
            }

            if (!search.HasFoundAny)
                Output.Messages.Warn("networks_empty", NetworkQuery.NoneFound);
            return search.Found;
        }
        catch (MmdbFormatException error)
        {
            throw new FailureException($"No list was written. {error.Message}", error);
        }
    }
}
