using System.CommandLine;
using System.Text;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Cli;

internal static class PolicyCommand
{
    private static readonly Argument<string> Name = new("NAME") { Description = "The policy." };
    private static readonly Argument<string[]> Addresses = new("ADDRESS") { Arity = ArgumentArity.OneOrMore };

    public static Command Create()
    {
        var list = new Command("list", "Check the policy file, and print its policies' names.") { Settings.Policies };
        list.SetAction(List);

        var check = new Command("check", "Print a policy's verdict on each address, and the line that decided.")
        {
            Name,
            Addresses,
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

    private static void Check(ParseResult parsed)
    {
        var addresses = parsed.GetRequiredValue(Addresses);
        Arguments.RejectUnknownOptions(addresses);
        var policy = Named(parsed.GetRequiredValue(Name), parsed);
        var databases = LocalDatabases.Map(parsed);
        databases.WarnOfUnmatchableRules(policy);

        using var output = new Output();
        var workspace = new Workspace();
        var failures = 0;
        foreach (var text in addresses)
        {
            if (WriteDecision(policy, text, databases, workspace, output.Buffer) is { } problem)
            {
                failures++;
                problem.WriteFor(Encoding.UTF8.GetBytes(text), output.Buffer);
            }

            output.Buffer.Append('\n');
        }

        if (failures > 0)
        {
            throw new FailureException(
                $"{failures} of {addresses.Length} could not be checked. Each has its error in the output."
            );
        }
    }

    private static Problem? WriteDecision(
        Policy policy,
        string text,
        DatabaseSet databases,
        Workspace workspace,
        ByteBuffer output
    )
    {
        if (!MmdbAddress.TryParse(text, out var address, out var cause))
            return Problem.Invalid(cause);

        try
        {
            policy.Decide(address, databases, workspace, out var summary).WriteDecision(summary.Address, output);
            return null;
        }
        catch (MmdbFormatException error)
        {
            return Problem.Damaged(error);
        }
    }
}
