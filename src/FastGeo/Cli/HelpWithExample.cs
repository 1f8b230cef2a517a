using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace FastGeo.Cli;

/// <summary>Prints a command's help, and then an example of its use. The tests run each example.</summary>
internal sealed class HelpWithExample : SynchronousCommandLineAction
{
    private readonly HelpAction _help = new();

    public override bool ClearsParseErrors => true;

    /// <summary>Makes the <c>--help</c> of a root command, and so of all its commands, print examples.</summary>
    public static RootCommand AddTo(RootCommand root)
    {
        root.Options.OfType<HelpOption>().Single().Action = new HelpWithExample();
        return root;
    }

    /// <summary>Returns a command's example, or for a group of commands the example of each.</summary>
    public static IEnumerable<string> ExamplesOf(Command command) =>
        command switch
        {
            RootCommand => ["fastgeo lookup 8.8.8.8", "fastgeo serve --help"],
            { Subcommands.Count: > 0 } => command.Subcommands.SelectMany(ExamplesOf),
            _ => [$"fastgeo {PathOf(command)} {ArgumentsFor(PathOf(command))}"],
        };

    public override int Invoke(ParseResult parseResult)
    {
        var status = _help.Invoke(parseResult);
        var examples = ExamplesOf(parseResult.CommandResult.Command).ToList();
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine(examples.Count == 1 ? "Example:" : "Examples:");
        foreach (var example in examples)
            output.WriteLine($"  {example}");
        return status;
    }

    private static string PathOf(Command command) =>
        command.Parents.First() is RootCommand ? command.Name : $"{command.Parents.First().Name} {command.Name}";

    private static string ArgumentsFor(string path) =>
        path switch
        {
            "serve" => "--free-data --trusted-proxy 127.0.0.1",
            "lookup" => "8.8.8.8 2001:218::1 --fields ip,country_code",
            "enrich" => "access.log --count country",
            "db info" => "GeoLite2-City.mmdb",
            "db get" => "GeoLite2-City.mmdb 89.160.20.112 --path city.names.en",
            "db networks" => "GeoLite2-City.mmdb --within 89.160.20.0/24",
            "db verify" => "GeoLite2-City.mmdb",
            "db diff" => "old.mmdb new.mmdb --fields country_code,city",
            "db update" => "--free-data --list tor",
            "db rollback" => " # shows what is kept; add a name to put that back",
            "db build" => "offices.mmdb offices.csv",
            "lists" => "--list tor,googlebot",
            "policy list" => "--policies policies.txt",
            "policy check" => "shop 8.8.8.8 --policies policies.txt",
            "networks" => "--where country_code=IS --format nginx",
            "token generate" => "--user alice --expires 30d --quota 1000/day",
            "token list" => "--user alice",
            "token revoke" => "3f9c2a71b0de",
            "user list" => "--json",
            "user remove" => "alice --yes",
            "health" => "--url http://127.0.0.1:8080",
            _ => throw new InvalidOperationException($"The command \"{path}\" has no example."),
        };
}
