using System.Diagnostics;

namespace FastGeo.Load;

/// <summary>What the parts of a run share. A brief run shows only that the rig works, and is held to no time.</summary>
internal sealed record Rig(bool Brief, string[] Addresses)
{
    public const string Token = "load-test-token-0123456789abcdef01234567890";

    public static string Binary => Environment.GetEnvironmentVariable("FASTGEO_BINARY")!;

    public int Rounds => Brief ? 1 : 7;

    public int Seconds => Brief ? 1 : 3;

    public string AddressFile { get; } = Save("addresses.txt", Addresses);

    /// <summary>The path and query of a lookup of each address.</summary>
    public string TargetFile { get; } =
        Save("targets.txt", Addresses.Select(address => Probe.Lookup(address, Token).Target));

    /// <summary>
    /// Measures each subject once in every round, so that a change in the machine falls on all alike.
    /// </summary>
    public OrderedDictionary<TSubject, List<TResult>> Interleave<TSubject, TResult>(
        IReadOnlyList<TSubject> subjects,
        Func<TSubject, TResult> measure,
        int? rounds = null
    )
        where TSubject : notnull
    {
        OrderedDictionary<TSubject, List<TResult>> results = [];
        foreach (var subject in subjects)
            results[subject] = [];
        for (var round = 0; round < (rounds ?? Rounds); round++)
        {
            foreach (var subject in subjects)
                results[subject].Add(measure(subject));
        }

        return results;
    }

    public static string Save(string name, IEnumerable<string> lines)
    {
        File.WriteAllLines(Path.Join(Folder, name), lines);
        return Path.Join(Folder, name);
    }

    /// <summary>Runs a shell command to its end, with arguments as $1 and on, and returns its output.</summary>
    public static string Shell(string command, params string[] arguments)
    {
        using var shell = Process.Start(
            new ProcessStartInfo("bash", ["-o", "pipefail", "-ec", command, "-", .. arguments])
            {
                RedirectStandardOutput = true,
            }
        )!;
        var output = shell.StandardOutput.ReadToEnd();
        shell.WaitForExit();
        Require(shell.ExitCode == 0, $"This failed: {command}");
        return output.Trim();
    }

    public static double SecondsFor(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    public static void Require(bool condition, string otherwise)
    {
        if (!condition)
            throw new InvalidOperationException(otherwise);
    }

    public static void Header(params string[] cells)
    {
        Row(cells);
        Row([.. cells.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
