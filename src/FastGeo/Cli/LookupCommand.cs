using System.CommandLine;
using FastGeo.Bulk;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class LookupCommand
{
    private static readonly Option<string> Format = new Option<string>("--format")
    {
        Description = "JSON Lines, the default, or CSV.",
    }.AcceptOnlyFromAmong("json", "csv");
    private static readonly Option<string> Fields = new("--fields")
    {
        HelpName = "a,b",
        Description = "Only these fields, in this order.",
    };

    public static Command Create()
    {
        var command = new Command("lookup", "Print the summary of each address.")
        {
            AddressInput.Addresses,
            AddressInput.List,
            Format,
            Arguments.Lang,
            Fields,
        };
        command.SetAction(Run);
        return command.WithDatabases();
    }

    private static void Run(ParseResult parsed)
    {
        var fields = Arguments.ParseFields(parsed.GetValue(Fields));

        using var input = new AddressInput(parsed);
        var databases = input.HasList ? LocalDatabases.Load(parsed) : LocalDatabases.OpenForFewLookups(parsed);
        var language = Arguments.LanguageOf(parsed, databases);
        var format = parsed.GetValue(Format) == "csv" ? AnswerFormat.Csv : AnswerFormat.JsonLines;

        using var output = new Output();
        var answers = new AnswerWriter(
            databases,
            language,
            fields,
            format,
            new Workspace(),
            new EntryGroup(),
            output.Buffer
        );
        input.AnswerAll(answers, output);
        AddressInput.ThrowIfAnyFailed(answers, "looked up");
    }
}
