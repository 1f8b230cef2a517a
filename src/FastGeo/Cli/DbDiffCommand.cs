using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Diffing;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Policies;

namespace FastGeo.Cli;

internal static class DbDiffCommand
{
    private const string DefaultFields = "country_code";

    private static readonly Argument<string> Old = new("OLD") { Description = "The earlier database." };
    private static readonly Argument<string> New = new("NEW")
    {
        Description = "The later one, which may be another vendor's.",
    };
    private static readonly Option<string> Fields = Arguments.Option(
        "--fields",
        "a,b",
        $"The fields to compare; by default {DefaultFields}."
    );
    private static readonly Option<string> PolicyName = Arguments.Option(
        "--policy",
        "NAME",
        "Compare this policy's verdicts instead. Overrides and lists then apply to both sides."
    );
    private static readonly Option<bool> Networks = new("--networks")
    {
        Description = "Print each network that differs, as JSON Lines.",
    };
    private static readonly Option<bool> Json = new("--json") { Description = "Print the summary as JSON." };

    public static Command Create()
    {
        var command = new Command("diff", "Show how the answers of two databases differ.")
        {
            Old,
            New,
            Fields,
            Settings.Policies,
            PolicyName,
            Networks,
            Json,
            Settings.Override,
            Settings.List,
            Settings.DataDir,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        RejectConflicts(parsed);
        var policy = PolicyCommand.Chosen(PolicyName, parsed);
        var fields = FieldsOf(parsed);
        var (before, after) = (SideOf(Old), SideOf(New));

        try
        {
            WarnOfUnknownFields(before.Databases, after.Databases, policy, fields);
            var subject = policy is null ? string.Join(", ", fields.ToArray().Select(field => field.Name)) : "verdict";
            Print(before, after, policy ?? Policy.Where(ConditionSet.None), subject, parsed);
        }
        catch (MmdbFormatException error)
        {
            throw new FailureException(
                $"One of the databases is damaged, and \"fastgeo db verify\" shows which. {error.Message}",
                error
            );
        }

        DiffSide SideOf(Argument<string> argument)
        {
            var databases = LocalDatabases.MapOne(
                parsed.GetRequiredValue(argument),
                withOwnData: policy is not null,
                parsed
            );
            return policy is null ? new FieldsSide(databases, fields) : new VerdictSide(databases);
        }
    }

    private static void RejectConflicts(ParseResult parsed)
    {
        var paths = new[] { Old, New }.Select(parsed.GetRequiredValue).ToList();
        Arguments.RejectUnknownOptions(paths);
        if (paths.Contains(""))
            throw new UsageException("A file's name is empty.");
        if (Has(Networks) && Has(Json))
            throw new UsageException("Give either --networks or --json.");
        if (Has(Fields) && Has(PolicyName))
            throw new UsageException("Give either --fields or --policy.");
        if ((Has(Settings.Override) || Has(Settings.List)) && !Has(PolicyName))
            throw new UsageException("--override and --list count only with --policy.");

        bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };
    }

    private static FieldList FieldsOf(ParseResult parsed)
    {
        var fields = Arguments.ParseFields(parsed.GetValue(Fields) ?? DefaultFields);
        return fields.ToArray().All(field => field.IsFromDatabase)
            ? fields
            : throw new UsageException("--fields must name the fields to compare, other than ip and network.");
    }

    // A field that neither side has would look like a field that has not changed.
    private static void WarnOfUnknownFields(DatabaseSet before, DatabaseSet after, Policy? policy, FieldList fields)
    {
        var both = new DatabaseSet([.. before.Searched, .. after.Searched]);
        if (policy is null)
            both.WarnOfMissingFields(fields.ToArray());
        else
            both.WarnOfUnmatchableRules(policy);
    }

    private static void Print(DiffSide before, DiffSide after, Policy policy, string subject, ParseResult parsed)
    {
        var printsNetworks = parsed.GetValue(Networks);
        using var output = new Output();
        using var progress = new Progress("networks compared", counts: true, writesToStdout: printsNetworks);
        var sweep = new DiffSweep(before, after, policy, progress);
        if (printsNetworks)
        {
            new DifferingNetworks(output.Buffer, afterLine: output.FlushIfFull).WriteAll(sweep);
            return;
        }

        var families = FamilyDiff.Of(sweep);
        if (!parsed.GetValue(Json))
        {
            DiffReport.Print(families, subject, output);
            return;
        }

        families[0].WriteJson(output.Buffer.Append("{\"ipv4\":"u8));
        families[1].WriteJson(output.Buffer.Append(",\"ipv6\":"u8));
        output.Line("}");
    }
}
