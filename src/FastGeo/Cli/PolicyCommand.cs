using System.CommandLine;
using FastGeo.Bulk;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class PolicyCommand
{
    private static readonly Argument<string> Name = new("NAME") { Description = "The policy." };
    private static readonly Option<bool> Quiet = new("--quiet")
    {
        Description = "Print nothing, and exit 0 only if every address is allowed.",
    };

    public static Command Create()
    {
        var list = new Command("list", "Check the policy file, and print its policies' names.") { Settings.Policies };
        list.SetAction(List);

        var check = new Command("check", "Print a policy's verdict on each address, and the rule that decided.")
        {
            Name,
            AddressInput.Addresses,
            AddressInput.List,
            Quiet,
            Settings.Policies,
        };
        check.SetAction(Check);

        return new("policy", "List and try the policies that allow and deny addresses.")
        {
            list.WithDatabases(),
            check.WithDatabases(),
        };
    }

    /// <exception cref="FailureException">The policy file is invalid, or has no such policy.</exception>
    public static Policy Named(string name, ParseResult parsed)
    {
        var policies = ReadAll(parsed);
        var names = policies.Select(policy => policy.Name);
        return policies.FirstOrDefault(policy => policy.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new FailureException(
                $"There is no policy {MessageText.Quoted(name)}, only {string.Join(", ", names)}."
            );
    }

    /// <summary>Returns the policy that <c>--policy</c> names, or null if that option is absent.</summary>
    /// <inheritdoc cref="Named" path="/exception"/>
    public static Policy? Chosen(Option<string> option, ParseResult parsed)
    {
        if (parsed.GetValue(option) is { } name)
            return Named(name, parsed);

        // The environment variable may be set for other commands, but the flag was meant for this one.
        return parsed.GetResult(Settings.Policies) is null
            ? null
            : throw new UsageException($"--policies also needs {option.Name} NAME.");
    }

    private static IReadOnlyList<Policy> ReadAll(ParseResult parsed) =>
        PolicyFile.Read(
            Settings.Policies.One(parsed)
                ?? throw new UsageException("Name the policy file with --policies or FASTGEO_POLICIES."),
            Settings.ListNames(parsed)
        );

    private static void List(ParseResult parsed)
    {
        var policies = ReadAll(parsed);
        LocalDatabases.Map(parsed).WarnOfUnmatchableRules(policies);

        using var output = new Output();
        foreach (var policy in policies)
            output.Line(policy.Name);
    }

    private static int Check(ParseResult parsed)
    {
        using var input = new AddressInput(parsed);
        var isQuiet = parsed.GetValue(Quiet);
        var policy = Named(parsed.GetRequiredValue(Name), parsed);
        var databases = input.HasList ? LocalDatabases.Load(parsed) : LocalDatabases.Map(parsed);
        if (!isQuiet)
            databases.WarnOfUnmatchableRules(policy);

        using var output = new Output(isQuiet ? Stream.Null : null);
        var answers = new AnswerWriter(
            databases,
            Language.English,
            fields: default,
            AnswerFormat.JsonLines,
            new Workspace(),
            new EntryGroup(),
            output.Buffer
        )
        {
            Policy = policy,
        };
        input.AnswerAll(answers, output);

        // An empty input must not pass for an allowed address, as when a script's variable is not set.
        if (isQuiet)
            return answers.Count > 0 && answers.Allowed == answers.Count ? 0 : 1;

        AddressInput.ThrowIfAnyFailed(answers, "checked");
        return 0;
    }
}
