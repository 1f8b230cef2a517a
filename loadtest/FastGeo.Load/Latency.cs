namespace FastGeo.Load;

/// <summary>Latency at a fixed rate: beside nginx, under disturbance, and in each scenario.</summary>
internal static class Latency
{
    public static void Compare(Rig rig)
    {
        var (live, spare) = (Path.Join(Folder, "live.mmdb"), Path.Join(Folder, "spare.mmdb"));
        File.Copy(Database, live, overwrite: true);
        File.Copy(Database, spare, overwrite: true);
        using var nginx = new Contender(Contender.Nginx);
        using var laneOff = new Contender(Contender.LaneOff).Ready();
        using var ours = new Contender(Contender.FastGeo, live).Ready();
        Array.ForEach([nginx, laneOff, ours], server => Throughput.Wrk(server, 16, rig));

        var rate = (int)(
            Median(Enumerable.Range(0, rig.Brief ? 1 : 3).Select(_ => Throughput.Wrk(nginx, 1, rig).Rate)) / 2
        );
        var steady = Plan.All(rig.Addresses, Rig.Token, rate, TimeSpan.FromSeconds(rig.Seconds))[0];
        Console.WriteLine($"{rate} requests a second, half of nginx's maximum.\n");

        // A tail differs far more from round to round than a mean does, so it takes more rounds.
        var rounds = Enumerable
            .Range(0, rig.Brief ? 1 : 3 * rig.Rounds)
            .Select(_ =>
                new[] { ours, nginx, laneOff }.ToDictionary(server => server.Name, server => Checked(server, steady))
            )
            .ToList();
        Rig.Header("server", "p50 ms", "p99 ms", "p99.9 ms", "p99, times nginx's");
        foreach (var name in rounds[0].Keys)
        {
            Print(
                name,
                rounds.ConvertAll(round => round[name]),
                Spread(rounds.Select(round => round[name].P99 / round[Contender.Nginx].P99))
            );
        }

        // The disturbing client shares the server's core, so that it cannot hold up the measuring one.
        const string Curl = "taskset -c 0 curl -sS --noproxy '*' -o /dev/null -H \"X-API-Key: $2\"";
        (string Name, string Command)[] disturbances =
        [
            ("reloads", "ln -f \"$4\" \"$3.new\"; ln -f \"$3\" \"$4\"; mv \"$3.new\" \"$3\"; sleep 1"),
            ("bulk", $"{Curl} -f --data-binary \"@$5\" $1/v1/lookup"),
            ("export", $"{Curl} -f --max-time 1 $1/v1/databases/live/networks 2>/dev/null || [ $? = 28 ]"),
        ];
        foreach (var (name, command) in disturbances)
        {
            var results = Enumerable
                .Range(0, rig.Brief ? 1 : 3)
                .Select(_ =>
                {
                    var disturbing = Task.Run(() =>
                        Rig.Shell(
                            $"while [ $SECONDS -le {rig.Seconds} ]; do {command}; done",
                            ours.Url,
                            Rig.Token,
                            live,
                            spare,
                            rig.AddressFile
                        )
                    );
                    var result = Checked(ours, steady);
                    disturbing.Wait();
                    return result;
                });
            Print($"FastGeo during {name}", [.. results], "");
        }

        Rig.Require(ours.Metric("fastgeo_database_reloads_total") > 0, "No reload took place.");
    }

    public static void RunScenarios(Rig rig)
    {
        using var server = new Contender(Contender.FastGeo).Ready();
        Rig.Header("scenario", "requests", "wrong answers", "p50 ms", "p99 ms", "p99.9 ms");
        foreach (var plan in Plan.All(rig.Addresses, Rig.Token, 10_000, TimeSpan.FromSeconds(rig.Seconds)))
        {
            var result = FixedRate.Run(server.Port, plan);
            Rig.Row(
                plan.Name,
                $"{result.Requests}",
                $"{result.Failures}",
                $"{result.P50:0.00}",
                $"{result.P99:0.00}",
                $"{result.P999:0.00}"
            );
            Rig.Require(
                Plan.Passes(result.Failures, rig.Brief ? 0 : result.P99),
                $"The {plan.Name} scenario is over its threshold."
            );
        }
    }

    private static FixedRate.Result Checked(Contender server, Plan plan)
    {
        var result = FixedRate.Run(server.Port, plan);
        Rig.Require(result.Failures == 0, $"{server.Name} gave {result.Failures} wrong answers.");
        return result;
    }

    private static void Print(string name, List<FixedRate.Result> rounds, string ratio) =>
        Rig.Row(
            name,
            Spread(rounds.Select(each => each.P50), "0.###"),
            Spread(rounds.Select(each => each.P99)),
            Spread(rounds.Select(each => each.P999)),
            ratio
        );
}
