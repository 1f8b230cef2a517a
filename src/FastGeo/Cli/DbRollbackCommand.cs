using System.CommandLine;
using FastGeo.Downloads;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Cli;

internal static class DbRollbackCommand
{
    private static readonly Argument<string?> Name = new("NAME")
    {
        Description = "The database or list. Without it, this lists what can be rolled back.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static Command Create()
    {
        var command = new Command("rollback", "Put back the database or list that the last download replaced.")
        {
            Name,
            Settings.DataDir,
            Settings.GeoIpConfFile,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var possible = Rollback.FindAll(EngineSettings.DownloadFoldersOf(Settings.EngineOptions(parsed)));
        if (parsed.GetValue(Name) is not { } name)
        {
            List(possible);
            return;
        }

        Arguments.RejectUnknownOptions([name]);
        var rollback = possible.Find(each =>
            NameRules.Comparer.Equals(each.Name, name) || Path.GetFileName(each.Path) == name
        ) ?? throw NotPossible(name, possible);
        rollback.Run();
        Output.Messages.Info(
            "rolled_back",
            $"Put back the earlier {rollback.Name} ({rollback.Describe(rollback.Path)}). A running server follows. "
                + "The version that was taken out is not installed again without --force."
        );
    }

    private static void List(List<Rollback> possible)
    {
        if (possible.Count == 0)
        {
            Output.Messages.Info(
                "nothing_to_roll_back",
                "Nothing can be rolled back. A file is kept only when a download replaces it."
            );
            return;
        }

        using var output = new Output();
        output.Table([
            ["NAME", "STATE", "VERSION", "FILE"],
            .. possible.SelectMany(RowsOf),
        ]);
    }

    private static IEnumerable<string[]> RowsOf(Rollback rollback)
    {
        foreach (var path in rollback.Paths)
        {
            var previous = DurableFile.PreviousOf(path);
            yield return [rollback.Name, "previous", rollback.Describe(previous), previous];
            yield return ["", "current", rollback.Describe(path), path];
        }
    }

    private static FailureException NotPossible(string name, List<Rollback> possible)
    {
        var advice =
            possible.Count == 0
                ? "A file is kept only when a download replaces it."
                : $"These can be rolled back: {string.Join(", ", possible.Select(each => each.Name))}.";
        return new($"No earlier version of {MessageText.Quoted(name)} is kept. {advice}");
    }
}
