using System.CommandLine;
using System.Text;
using FastGeo.Bulk;
using FastGeo.Files;
using FastGeo.Platform;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class LookupCommand
{
    private static readonly Argument<string[]> Addresses = new("ADDRESS")
    {
        Description = "The addresses. With none and no --input, standard input is read.",
    };
    private static readonly Option<string> Input = new("--input")
    {
        HelpName = "FILE|-",
        Description = "A list: one address a line, or a JSON array.",
    };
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
            Addresses,
            Input,
            Format,
            Arguments.Lang,
            Fields,
        };
        command.SetAction(Run);
        return command.WithDatabases();
    }

    private static void Run(ParseResult parsed)
    {
        var addresses = parsed.GetValue(Addresses) ?? [];
        Arguments.RejectUnknownOptions(addresses);

        var input = parsed.GetValue(Input) ?? DefaultInput(addresses);
        if (input is "")
            throw new UsageException("--input is empty. Name a file, or - for standard input.");
        var fields = Arguments.ParseFields(parsed.GetValue(Fields));

        using var source = input is null ? Stream.Null : InputFile.Open(input);
        var databases = input is null ? LocalDatabases.OpenForFewLookups(parsed) : LocalDatabases.Load(parsed);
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
        foreach (var address in addresses)
            answers.Add(Encoding.UTF8.GetBytes(address));
        if (input is null)
            answers.Finish();
        else
            AnswerList(source, answers, output);

        if (answers.Failures > 0)
        {
            var advice = answers.HasTableRows ? ListForms.TableRow : "Each has its error in the output.";
            throw new FailureException($"{answers.Failures} of {answers.Count} could not be looked up. {advice}");
        }
    }

    private static string? DefaultInput(string[] addresses)
    {
        if (addresses.Length > 0)
            return null;
        return !ProcessContext.Current.IsInputTerminal
            ? InputFile.Standard
            : throw new UsageException("Give an address, or a list with --input.");
    }

    private static void AnswerList(Stream source, AnswerWriter answers, Output output)
    {
        using var progress = new Progress("addresses", counts: true, writesToStdout: true);
        var list = new AddressList(new NotifyingStream(source, beforeRead: SendAnswers));
        try
        {
            while (list.TryNext(out var entry))
            {
                answers.Add(entry);
                output.FlushIfFull();
            }
        }
        finally
        {
            // If reading the list throws, still answer the entries that came before the error.
            answers.Finish();
        }

        void SendAnswers()
        {
            answers.Flush();
            output.Flush();
            progress.Report(answers.Count);
        }
    }
}
