using System.Diagnostics;

namespace FastGeo.Load;

/// <summary>Whole jobs by the clock on the wall: long lists, starting up, and going through a file.</summary>
internal static class Commands
{
    private const string Peer = "libmaxminddb, 12 fields, no input or output";
    private const string ByCommand = "fastgeo lookup";
    private const string ByRoute = "POST /v1/lookup";

    public static void Batch(Rig rig)
    {
        var addresses = rig.Brief ? rig.Addresses : IPv4(1_000_000);
        var list = Rig.Save("list.txt", addresses);
        var peer = new LibMaxMindDb(addresses);
        using var server = new Contender(Contender.FastGeo).Ready();
        var seconds = rig.Interleave([Peer, ByCommand, ByRoute], job => Rig.SecondsFor(() => Do(job)));

        Rig.Header($"{addresses.Length:N0} addresses", "seconds", "times faster");
        foreach (var (job, rounds) in seconds)
            Rig.Row(job, Spread(rounds), Spread(rounds.Zip(seconds[Peer], (own, theirs) => theirs / own)));

        void Do(string job)
        {
            if (job == Peer)
            {
                peer.Pass(LibMaxMindDb.Summary);
                return;
            }

            var command =
                job == ByCommand
                    ? "taskset -c 0 \"$1\" lookup --db \"$2\" --input \"$3\""
                    : "curl -fsS --noproxy '*' -H \"X-API-Key: $5\" --data-binary \"@$3\" $4/v1/lookup";
            var lines = Rig.Shell($"{command} | wc -l", Rig.Binary, Database, list, server.Url, Rig.Token);
            Rig.Require(lines == $"{addresses.Length}", $"{job} lost answers.");
        }
    }

    public static void Start(Rig rig)
    {
        var times = rig.Interleave([Contender.FastGeo, Contender.AspNet], Milliseconds, 3 * rig.Rounds);
        Rig.Header("start to first answer", "ms", "times plain ASP.NET's");
        foreach (var (name, rounds) in times)
            Rig.Row(name, Spread(rounds, "0"), Spread(rounds.Zip(times[Contender.AspNet], (own, peer) => own / peer)));

        static double Milliseconds(string name)
        {
            using var server = new Contender(name);
            return 1000 * server.SecondsToFirstAnswer;
        }
    }

    public static void Walk(Rig rig)
    {
        Rig.Header("command", "FastGeo s", "maxminddb-golang s", "times faster", "FastGeo's peak MB");

        // Both print whole records; the networks, cut out of each line, must be the same list.
        CompareWalks("networks", filter: "cut -d'\"' -f4 | cksum");

        // Go's verifier demands a description, which the built-in file of a brief run lacks.
        if (!rig.Brief)
            CompareWalks("verify", filter: "cat >/dev/null");
    }

    private static void CompareWalks(string verb, string filter)
    {
        var peakFile = Path.Join(Folder, "peak");
        var ours = Timed($"/usr/bin/time -f %M -o \"$3\" taskset -c 0 \"$1\" db {verb} \"$2\"", Rig.Binary);
        var theirs = Timed($"taskset -c 0 \"$1\" {verb} \"$2\"", Path.Join(Folder, "go-walk"));
        Rig.Require(ours.Output == theirs.Output, "FastGeo and maxminddb-golang list different networks.");

        var peakMegabytes = int.Parse(File.ReadAllText(peakFile), null) / 1024;
        var timesFaster = theirs.Seconds / ours.Seconds;
        Rig.Row($"db {verb}", $"{ours.Seconds:0.0}", $"{theirs.Seconds:0.0}", $"{timesFaster:0.0}", $"{peakMegabytes}");

        (string Output, double Seconds) Timed(string command, string program)
        {
            var clock = Stopwatch.StartNew();
            var output = Rig.Shell($"{command} | {filter}", program, Database, peakFile);
            return (output, clock.Elapsed.TotalSeconds);
        }
    }
}
