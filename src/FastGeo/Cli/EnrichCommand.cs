using System.CommandLine;
using System.IO.Compression;
using FastGeo.Background;
using FastGeo.Databases;
using FastGeo.Enrichment;
using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Parsing;
using FastGeo.Platform;
using FastGeo.Policies;

namespace FastGeo.Cli;

internal static class EnrichCommand
{
    private const string DefaultFields = "country_code,region,city,asn,as_organization";

    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Tables, JSON Lines or logs, which may be .gz. With none, standard input is read.",
    };
    private static readonly Option<string> Column = Arguments.Option(
        "--column",
        "NAME|NUMBER",
        "The addresses' column, their dotted path in JSON, or which of a line's addresses: 2 is the second, -1 the last."
    );
    private static readonly Option<string> After = Arguments.Option(
        "--after",
        "TEXT",
        "Take the address that directly follows this text."
    );
    private static readonly Option<string> Prefix = Arguments.Option(
        "--prefix",
        "NAME",
        $"Start the added names with this, in place of {RowWriter.DefaultPrefix}."
    );
    private static readonly Option<string> Fields = Arguments.Option(
        "--fields",
        "a,b",
        $"The fields to add; by default {DefaultFields}."
    );
    private static readonly Option<string> Where = Arguments.Option(
        "--where",
        "CONDITIONS",
        "Keep only the rows for which these hold, such as country_code=DE,AT."
    );
    private static readonly Option<string> Count = Arguments.Option(
        "--count",
        "FIELD[,FIELD]",
        "In place of the rows, print how many have each value."
    );
    private static readonly Option<string> PolicyName = Arguments.Option(
        "--policy",
        "NAME",
        "Judge each row by this policy, and add the fields verdict and rule."
    );

    private static readonly Option<string> Format = new Option<string>("--format")
    {
        Description = "What the input is. By default that is told from its start.",
    }.AcceptOnlyFromAmong("table", "jsonl", "text");
    private static readonly Option<string> OutputPath = Arguments.Option(
        "--output",
        "FILE",
        "Write here, once all is done. Without --count, it may be the input."
    );

    public static Command Create()
    {
        var command = new Command("enrich", "Add places to the rows of a table or the lines of a log.")
        {
            Files,
            Column,
            After,
            Fields,
            Prefix,
            Arguments.Lang,
            Where,
            Count,
            Settings.Policies,
            PolicyName,
            Format,
            OutputPath,
        };
        command.SetAction(Run);
        return command.WithDatabases();
    }

    private static void Run(ParseResult parsed)
    {
        foreach (var option in (Option<string>[])[Column, Prefix, Count, OutputPath])
        {
            if (parsed.GetValue(option)?.Trim() is "")
                throw new UsageException($"{option.Name} is empty.");
        }

        if (parsed.GetValue(After) is "")
            throw new UsageException($"{After.Name} is empty.");

        if (parsed.GetValue(OutputPath) is null or "-")
        {
            using var output = new Output();
            Enrich(parsed, output);
            return;
        }

        var path = parsed.GetRequiredValue(OutputPath);
        if (parsed.GetValue(Count) is not null && IsAnInput(path, parsed))
            throw new UsageException($"The rows of {path} would be lost. Give --count another --output.");

        OutputFile.Write(path, file =>
        {
            var isGzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
            using var gzip = isGzip ? new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true) : null;
            using var output = new Output(gzip ?? (Stream)file);
            Enrich(parsed, output);
        });
    }

    // Compares file stamps instead of paths, so that a link to an input file is detected too.
    private static bool IsAnInput(string path, ParseResult parsed)
    {
        var inputs = (parsed.GetValue(Files) ?? []).DefaultIfEmpty(InputFile.Standard);
        var stamps = inputs.Select(input => FileStamp.Of(input == InputFile.Standard ? "/dev/stdin" : input));
        return FileStamp.Of(path) is { Exists: true } output && stamps.Contains(output);
    }

    private static void Enrich(ParseResult parsed, Output output)
    {
        var policy = PolicyCommand.Chosen(PolicyName, parsed);
        var withDecision = policy is not null;
        var where = parsed.GetValue(Where) is { } conditions
            ? ConditionParser.Parse(conditions, Where.Name, Settings.ListNames(parsed), withDecision)
            : null;
        var sink = SinkFor(parsed, withDecision, output);
        var inputs = InputsOf(parsed);

        var queue = new RowQueue();
        var choice = new AddressChoice(parsed.GetValue(Column)?.Trim(), parsed.GetValue(After));
        var messages = Output.Messages;
        var reader = new InputReader(KindOf(parsed), choice, queue, warning => messages.Warn("input_odd", warning));
        var reading = BackgroundJobs.RunOnNewThread(() => reader.ReadAll(inputs));

        var databases = LocalDatabases.Load(parsed);
        var named = Arguments.ParseFields(parsed.GetValue(Count) ?? parsed.GetValue(Fields), withDecision);
        WarnOfUnknownFields(databases, policy, where, named);

        var enricher = new Enricher(databases, Arguments.LanguageOf(parsed, databases), policy, where, sink);
        try
        {
            EnrichAll(queue, enricher, output, printsRows: sink is RowWriter);
            reading.GetAwaiter().GetResult();
            if (sink is Tally tally)
                Print(tally, output);
        }
        catch (OutOfMemoryException error) when (sink is Tally tally)
        {
            tally.Clear();
            var names = string.Join(", ", inputs.Select(input => input.Name));
            throw new FailureException(
                $"{names}: there is not enough memory to count so many different values.",
                error
            );
        }

        output.Flush();
        if (enricher.UnmatchedSummary is { } shortfall)
            messages.Info("rows_unplaced", shortfall);
        if (enricher.FoundNoAddress)
            messages.Warn("rows_odd", "No row had an address. --column, --after and --format say where to look.");
        foreach (var warning in sink.Warnings)
            messages.Warn("rows_odd", warning);
    }

    private static void WarnOfUnknownFields(DatabaseSet databases, Policy? policy, ConditionSet? where, FieldList named)
    {
        try
        {
            if (policy is not null)
                databases.WarnOfUnmatchableRules(policy);
            if (where is not null)
                databases.WarnOfUnmatchableRules(Policy.Where(where));

            var warnedOf = where?.Fields.Select(each => each.Name) ?? [];
            if (!named.IsAll)
                databases.WarnOfMissingFields(named.ToArray().ExceptBy(warnedOf, each => each.Name));
        }
        catch (MmdbFormatException)
        {
            // These checks only warn. A corrupt record fails the run only if a row's lookup reads it.
        }
    }

    private static void EnrichAll(RowQueue queue, Enricher enricher, Output output, bool printsRows)
    {
        using var progress = new Progress("rows", counts: true, writesToStdout: printsRows && !output.IsFile);
        try
        {
            foreach (var batch in queue.Receive())
            {
                enricher.Add(batch, afterGroup: output.FlushIfFull);
                if (queue.IsDrained)
                    output.Flush();
                progress.Report(enricher.Rows);
            }
        }
        catch (MmdbFormatException error)
        {
            throw new FailureException($"A database is damaged, so the run ends here. {error.Message}", error);
        }
    }

    private static void Print(Tally tally, Output output)
    {
        if (output.IsFile || !ProcessContext.Current.IsOutputTerminal)
            tally.WriteCsv(output.Buffer, afterRow: output.FlushIfFull);
        else
            BarChart.Draw(tally, output);
    }

    private static RowSink SinkFor(ParseResult parsed, bool withDecision, Output output)
    {
        var fields = Arguments.ParseFields(parsed.GetValue(Fields), withDecision);
        var defaults = Arguments.ParseFields(
            withDecision ? $"{DefaultFields},verdict,rule" : DefaultFields,
            withDecision
        );
        var prefix = parsed.GetValue(Prefix);
        if (prefix is not null && !NameRules.IsValid(prefix))
            throw new UsageException($"--prefix must be {NameRules.Description}.");
        if (parsed.GetValue(Count) is not { } counted)
            return new RowWriter(fields.IsAll ? defaults : fields, prefix ?? RowWriter.DefaultPrefix, output.Buffer);

        return fields.IsAll && prefix is null
            ? new Tally(Arguments.ParseFields(counted, withDecision))
            : throw new UsageException(
                $"--count prints no rows, so it takes no {(fields.IsAll ? Prefix : Fields).Name}."
            );
    }

    private static InputKind? KindOf(ParseResult parsed) =>
        parsed.GetValue(Format) switch
        {
            "table" => InputKind.Table,
            "jsonl" => InputKind.JsonLines,
            "text" => InputKind.Text,
            _ => null,
        };

    private static Input[] InputsOf(ParseResult parsed)
    {
        var paths = parsed.GetValue(Files) ?? [];
        Arguments.RejectUnknownOptions(paths);
        if (Array.Find(paths, path => path is ['-', _] && !File.Exists(path)) is { } shortOption)
            throw Arguments.UnknownOption(shortOption);
        if (paths.Length == 0 && ProcessContext.Current.IsInputTerminal)
            throw new UsageException("Name a file, or pipe one in.");

        // Check every path now, so that a missing file is reported before any row is written.
        foreach (var path in paths)
            InputFile.Check(path);
        return
        [
            .. paths
                .DefaultIfEmpty(InputFile.Standard)
                .Select(path => new Input(InputFile.NameOf(path), () => InputFile.Open(path))),
        ];
    }
}
