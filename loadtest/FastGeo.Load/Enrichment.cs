using System.Text.Json;

namespace FastGeo.Load;

/// <summary>The command line: adding places to a table and to logs, and looking up one address.</summary>
internal static class Enrichment
{
    private const string Agent =
        "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36";

    public static void Files(Rig rig)
    {
        var addresses = rig.Brief ? rig.Addresses[..10_000] : IPv4(1_000_000);
        Table(rig, addresses);
        Log(
            rig,
            "log",
            "a combined log",
            addresses.Select(
                (address, i) =>
                    $"{address} - - [01/Jan/2026:00:00:00 +0000] \"GET /page/{i % 1000} HTTP/1.1\" 200 512 \"-\" \"{Agent}\""
            )
        );
        Log(
            rig,
            "jsonl",
            "JSON Lines",
            addresses.Select(
                (address, i) =>
                    $$"""{"time":"2026-01-01T00:00:00Z","ip":"{{address}}","path":"/page/{{i % 1000}}","status":200,"agent":"{{Agent}}"}"""
            )
        );
    }

    // These take milliseconds, so hyperfine starts them, with no shell in between.
    public static void Single(Rig rig)
    {
        var address = rig.Addresses[0];
        string[] commands =
        [
            $"mmdblookup --file '{Database}' --ip {address}",
            $"'{Rig.Binary}' lookup --db '{Database}' {address}",
            $"'{Rig.Binary}' --version",
        ];
        var times = rig.Interleave(commands, MedianMilliseconds);

        Rig.Header("one address", "ms", "times mmdblookup's");
        foreach (
            var (name, rounds) in ((string[])["mmdblookup", "fastgeo lookup", "fastgeo --version"]).Zip(times.Values)
        )
        {
            Rig.Row(name, Spread(rounds), Spread(rounds.Zip(times[commands[0]], (own, peer) => own / peer)));
        }

        double MedianMilliseconds(string command)
        {
            const string Timed =
                "taskset -c 0,1 hyperfine -N --warmup 3 --runs \"$3\" --export-json \"$1\" \"$2\" &>\"$1.log\"";
            var report = Path.Join(Folder, "times.json");
            Rig.Shell(Timed, report, command, rig.Brief ? "3" : "100");
            var results = JsonElement.Parse(File.ReadAllText(report)).GetProperty("results");
            return 1000 * results[0].GetProperty("median").GetDouble();
        }
    }

    private static void Table(Rig rig, string[] addresses)
    {
        var table = SaveTable("rows.csv", addresses, times: 1);
        var ours = Enrich($"fastgeo enrich, {addresses.Length:N0} rows", table);
        var python = Python("csv", table);
        Job.Compare(
            "adding the country and city",
            rig,
            rounds: 5,
            ours,
            python,
            Enrich("fastgeo enrich, the same on one core", table) with
            {
                Cores = "0",
            },
            Enrich($"fastgeo enrich, {10 * addresses.Length:N0} rows", SaveTable("more-rows.csv", addresses, times: 10))
        );

        // Python does not guard a name against formulas, so only the countries must agree.
        const string Countries = "cut -d, -f1-5 \"$1\" | cksum";
        Rig.Require(
            Rig.Shell(Countries, ours.Output) == Rig.Shell(Countries, python.Output),
            "FastGeo and Python give different countries."
        );
    }

    private static void Log(Rig rig, string kind, string title, IEnumerable<string> lines)
    {
        var log = Rig.Save($"lines.{kind}", lines);
        var ours = Enrich($"fastgeo enrich, {title}", log);
        var python = Python(kind, log);
        Job.Compare($"adding the country and city to {title}", rig, rounds: 5, ours, python);

        const string Countries = "grep -oE 'country_code[=\":]+[A-Z]{2}' \"$1\" | cksum";
        Rig.Require(
            Rig.Shell(Countries, ours.Output) == Rig.Shell(Countries, python.Output),
            "FastGeo and Python give different countries."
        );
    }

    private static Job Python(string kind, string file) =>
        new(
            $"Python's maxminddb, the same {kind}",
            "/usr/bin/python3",
            "loadtest/peers/enrich.py",
            Database,
            kind,
            file
        );

    private static Job Enrich(string name, string table) =>
        new(name, Rig.Binary, "enrich", table, "--db", Database, "--fields", "country_code,city");

    private static string SaveTable(string name, string[] addresses, int times)
    {
        var all = Enumerable.Repeat(addresses, times).SelectMany(each => each);
        var rows = all.Select((address, i) => $"2026-01-01T00:00:{i % 60:00}Z,{address},/page/{i % 1000},200");
        return Rig.Save(name, rows.Prepend("time,ip,path,status"));
    }
}
