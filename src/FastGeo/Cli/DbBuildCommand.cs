using System.CommandLine;
using FastGeo.Building;
using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Overrides;
using FastGeo.Parsing;
using FastGeo.Platform;

namespace FastGeo.Cli;

internal static class DbBuildCommand
{
    private static readonly Argument<string> OutputPath = new("OUTPUT") { Description = "The .mmdb file to write." };

    private static readonly Argument<string[]> Inputs = new("INPUT")
    {
        Description = "A table, a geofeed or a .mmdb file. Where they overlap, the earlier wins.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option<string> Type = new("--type")
    {
        HelpName = "NAME",
        Description = $"The database type; by default the first .mmdb input's, or {OverrideFile.DefaultType}.",
    };

    private static readonly Option<bool> SkipBadRows = new("--skip-bad-rows")
    {
        Description = "Report bad rows, and build without them.",
    };

    private static readonly Option<bool> Force = new("--force")
    {
        Description = "Replace the output even with a much smaller database.",
    };

    public static Command Create()
    {
        var command = new Command("build", "Build a database from tables, geofeeds and other databases.")
        {
            OutputPath,
            Inputs,
            Type,
            SkipBadRows,
            Force,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var output = parsed.GetRequiredValue(OutputPath);
        var inputs = parsed.GetRequiredValue(Inputs);
        ValidateArguments(output, inputs, parsed.GetValue(Type));
        try
        {
            Build(output, inputs, parsed);
        }
        catch (OutOfMemoryException error)
        {
            throw new FailureException($"{output}: there is not enough memory to build it.", error);
        }
    }

    private static void Build(string output, string[] inputs, ParseResult parsed)
    {
        // A single table needs no merging, so it is read directly into the writer.
        var isOneTable = inputs is [var only] && !OverrideFile.IsDatabase(only);
        var files = isOneTable ? [] : Array.ConvertAll(inputs, Open);
        var writer = WriterFor(files, parsed.GetValue(Type));
        var badRows = isOneTable
            ? [ReadTable(inputs[0], writer)]
            : files.Select(file => file.BadRows).OfType<BadRows>();
        Report([.. badRows], parsed.GetValue(SkipBadRows));

        if (!isOneTable)
        {
            using var progress = new Progress("networks merged", counts: true, writesToStdout: false);
            WarnOfMixedSchemas(files);
            Overlay.InsertAll(files, writer, progress);
        }

        OutputFile.Write(output, tempFile =>
        {
            WriteAndVerify(writer, tempFile);
            if (!parsed.GetValue(Force))
                RejectShrinking(output, tempFile);
        });
        Output.Messages.Info("database_built", $"Built {output}: {FileStamp.Of(output).Size:N0} bytes.");
    }

    private static void ValidateArguments(string output, string[] inputs, string? type)
    {
        Arguments.RejectUnknownOptions([output, .. inputs]);
        if (output.Length == 0 || inputs.Contains(""))
            throw new UsageException("A file's name is empty.");
        if (type is "")
            throw new UsageException("--type is empty.");

        // If the user swapped the output and an input, the build could overwrite their only copy of a table.
        var wouldReplaceTable =
            FileStamp.Of(output).Size > 0
            && !output.EndsWith(".mmdb", StringComparison.OrdinalIgnoreCase)
            && !OverrideFile.IsDatabase(output);
        if (wouldReplaceTable)
        {
            throw new UsageException(
                $"{output} is not a database, so it is not replaced. The output comes before the inputs."
            );
        }
    }

    private static DatabaseFile Open(string path)
    {
        using var progress = new Progress("rows read", counts: true, writesToStdout: false);
        var file = OverrideFile.Open(path, MmdbMode.Auto, progress);
        if (file.Verify() is { } warning)
            Output.Messages.Warn("database_text_invalid", warning);
        return file;
    }

    private static BadRows ReadTable(string path, MmdbWriter writer)
    {
        using var progress = new Progress("rows read", counts: true, writesToStdout: false);
        return OverrideFile.ReadTable(path, writer, progress);
    }

    private static void Report(List<BadRows> badRows, bool skipBadRows)
    {
        foreach (var rows in badRows)
            rows.Report(Output.Messages, skippedEvent: "row_skipped", warningEvent: "row_doubtful");

        var count = badRows.Sum(rows => rows.Count);
        if (count > 0 && !skipBadRows)
        {
            throw new FailureException(
                $"{count} row(s) are bad, so nothing was written. --skip-bad-rows builds without them."
            );
        }
    }

    private static void WarnOfMixedSchemas(DatabaseFile[] files)
    {
        var nested = Array.Find(files, file => Schemas.Of(file) == Schema.Nested);
        var flat = Array.Find(files, file => Schemas.Of(file) == Schema.Flat);
        if (nested is null || flat is null)
            return;

        Output.Messages.Warn(
            "schemas_mixed",
            $"The result has two schemas: {nested.Path} gives GeoIP2's nested keys, such as country.iso_code, "
                + $"and {flat.Path} flat ones, such as country_code. FastGeo reads both, and most other readers only one."
        );
    }

    private static MmdbWriter WriterFor(DatabaseFile[] files, string? type)
    {
        var sourceMetadata = files
            .Where(file => file.BadRows is null)
            .SelectMany(file => file.Databases)
            .Select(each => each.Reader.Metadata)
            .ToList();
        var hasOnlyIPv4 =
            files.Length > 0 && files.All(file => file.Databases.All(each => each.Reader.Metadata.IPVersion == 4));
        type ??= sourceMetadata
            .Select(metadata => metadata.DatabaseType)
            .FirstOrDefault(name => name.Length > 0, OverrideFile.DefaultType);

        var writer = new MmdbWriter(type, hasOnlyIPv4 ? 4 : 6) { BuildTime = BuildTime() };
        foreach (var language in sourceMetadata.SelectMany(metadata => metadata.Languages).Union(["en"]))
            writer.Languages.Add(language);
        foreach (var (language, text) in sourceMetadata.SelectMany(metadata => metadata.Description))
            writer.Description.TryAdd(language, text);
        writer.Description.TryAdd("en", "Built by FastGeo");
        return writer;
    }

    private static DateTimeOffset BuildTime()
    {
        var text = ProcessContext.Current.Variable("SOURCE_DATE_EPOCH");
        if (string.IsNullOrEmpty(text))
            return DateTimeOffset.UtcNow;
        if (!Digits.TryParse(text, out long seconds) || seconds > DateTimeOffset.MaxValue.ToUnixTimeSeconds())
        {
            throw new UsageException(
                $"SOURCE_DATE_EPOCH is {MessageText.Quoted(text)}, and must be seconds since 1970."
            );
        }

        return DateTimeOffset.FromUnixTimeSeconds(seconds);
    }

    // If the output was forgotten, the first input is taken for it, and a vendor's file would be replaced by a table.
    private static void RejectShrinking(string output, FileStream tempFile)
    {
        if (Coverage.OfFile(output) is not { } existing)
            return;

        using var built = MmdbReader.Open(tempFile.SafeFileHandle);
        if (Coverage.Of(built).DescribeShrinkingFrom(existing) is { } shrinking)
        {
            throw new FailureException(
                $"{output} is not replaced, because the result {shrinking}. "
                    + "The output comes before the inputs. If this is right, add --force."
            );
        }
    }

    private static void WriteAndVerify(MmdbWriter writer, FileStream tempFile)
    {
        writer.WriteTo(tempFile);
        using var progress = new Progress("verified", counts: false, writesToStdout: false);
        using var reader = MmdbReader.Open(tempFile.SafeFileHandle);
        try
        {
            reader.Verify(progress);
        }
        catch (MmdbFormatException error)
        {
            throw new FailureException(
                $"The result could not be read back, so nothing was written. {error.Message}",
                error
            );
        }
    }
}
