namespace FastGeo.Load;

/// <summary>Whole jobs by the clock on the wall: long lists, starting up, and going through a file.</summary>
internal static class Commands
{
    public static void Batch(Rig rig)
    {
        var addresses = rig.Brief ? rig.Addresses : IPv4(1_000_000);
        var (list, peer) = (Rig.Save("list.txt", addresses), new LibMaxMindDb(addresses));
        using var server = new Contender(Contender.FastGeo).Ready();
        (string Name, string Command)[] jobs =
        [
            ("fastgeo lookup", "taskset -c 0 \"$1\" lookup --db \"$2\" --input \"$3\" | wc -l"),
            (
                "POST /v1/lookup",
                "curl -fsS --noproxy '*' -H \"X-API-Key: $5\" --data-binary \"@$3\" $4/v1/lookup | wc -l"
            ),
        ];
        var rounds = Enumerable
            .Range(0, rig.Rounds)
            .Select(_ =>
                (
                    Peer: Rig.SecondsFor(() => peer.Pass(LibMaxMindDb.Summary)),
                    Ours: Array.ConvertAll(jobs, job =>
                        Rig.SecondsFor(() =>
                            Rig.Require(
                                Rig.Shell(job.Command, Rig.Binary, Database, list, server.Url, Rig.Token)
                                    == $"{addresses.Length}",
                                $"{job.Name} lost answers."
                            )
                        )
                    )
                )
            )
            .ToList();

        Rig.Header($"{addresses.Length:N0} addresses", "seconds", "times faster");
        Rig.Row("libmaxminddb, 12 fields, no input or output", Spread(rounds.Select(round => round.Peer)), "");
        foreach (var (i, job) in jobs.Index())
        {
            Rig.Row(
                job.Name,
                Spread(rounds.Select(round => round.Ours[i])),
                Spread(rounds.Select(round => round.Peer / round.Ours[i]))
            );
        }
    }

    public static void Start(Rig rig)
    {
        var rounds = Enumerable
            .Range(0, 3 * rig.Rounds)
            .Select(_ => (Ours: Milliseconds(Contender.FastGeo), Theirs: Milliseconds(Contender.AspNet)))
            .ToList();
        Rig.Header("start to first answer", "ms", "times plain ASP.NET's");
        Rig.Row(
            Contender.FastGeo,
            Spread(rounds.Select(round => round.Ours), "0"),
            Spread(rounds.Select(round => round.Ours / round.Theirs))
        );
        Rig.Row(Contender.AspNet, Spread(rounds.Select(round => round.Theirs), "0"), "");

        static double Milliseconds(string name)
        {
            using var server = new Contender(name);
            return 1000 * server.SecondsToFirstAnswer;
        }
    }

    public static void Walk(Rig rig)
    {
        var (go, peak) = (Path.Join(Folder, "go-walk"), Path.Join(Folder, "peak"));
        Rig.Header("command", "FastGeo s", "maxminddb-golang s", "times faster", "FastGeo's peak MB");

        // Both print whole records; the networks, cut out of each line, must be the same list.
        // Go's verifier demands a description, which the built-in file of a brief run lacks.
        foreach (
            var (verb, filter) in new[] { ("networks", "cut -d'\"' -f4 | cksum"), ("verify", "cat >/dev/null") }.Take(
                rig.Brief ? 1 : 2
            )
        )
        {
            string ours = "",
                theirs = "";
            var ourTime = Rig.SecondsFor(() =>
                ours = Rig.Shell(
                    $"/usr/bin/time -f %M -o \"$3\" taskset -c 0 \"$1\" db {verb} \"$2\" | {filter}",
                    Rig.Binary,
                    Database,
                    peak
                )
            );
            var theirTime = Rig.SecondsFor(() =>
                theirs = Rig.Shell($"taskset -c 0 \"$1\" {verb} \"$2\" | {filter}", go, Database)
            );
            Rig.Require(ours == theirs, "FastGeo and maxminddb-golang list different networks.");
            Rig.Row(
                $"db {verb}",
                $"{ourTime:0.0}",
                $"{theirTime:0.0}",
                $"{theirTime / ourTime:0.0}",
                $"{int.Parse(File.ReadAllText(peak), null) / 1024}"
            );
        }
    }
}
