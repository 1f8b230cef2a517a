namespace FastGeo.Load;

/// <summary>Latency at a fixed rate: beside nginx, and in each scenario.</summary>
internal static class Latency
{
    private const int ScenarioRate = 10_000;

    public static void Compare(Rig rig)
    {
        string[] names = [Contender.FastGeo, Contender.Nginx, Contender.LaneOff];
        using var servers = new Lineup(names.Select(name => new Contender(name)));
        var nginx = servers[1];
        foreach (var server in servers)
            Client.Pipelined.Run(server, rig);
        var steady = SteadyPlan(nginx, rig);

        // A tail differs far more from round to round than a mean does, so it takes more rounds.
        var results = rig.Interleave(servers, server => Measure(server, steady), rig.Brief ? 1 : 3 * rig.Rounds);
        Rig.Header("server", "p50 ms", "p99 ms", "p99.9 ms", "p99, times nginx's");
        foreach (var (server, rounds) in results)
        {
            Rig.Row(
                server.Name,
                Spread(rounds.Select(round => round.P50), "0.###"),
                Spread(rounds.Select(round => round.P99)),
                Spread(rounds.Select(round => round.P999)),
                Spread(rounds.Zip(results[nginx], (own, peer) => own.P99 / peer.P99))
            );
        }
    }

    public static void RunScenarios(Rig rig)
    {
        using var server = new Contender(Contender.FastGeo).Ready();
        Rig.Header("scenario", "requests", "wrong answers", "p50 ms", "p99 ms", "p99.9 ms");
        foreach (var plan in Plan.All(rig.Addresses, Rig.Token, ScenarioRate, TimeSpan.FromSeconds(rig.Seconds)))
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
            var passes = Plan.Passes(result.Failures, rig.Brief ? 0 : result.P99);
            Rig.Require(passes, $"The {plan.Name} scenario is over its threshold.");
        }
    }

    /// <summary>Lookups at half of the most that nginx can answer.</summary>
    public static Plan SteadyPlan(Contender nginx, Rig rig)
    {
        var rates = Enumerable.Range(0, rig.Brief ? 1 : 3).Select(_ => Client.KeptAlive.Run(nginx, rig).Rate);
        var rate = (int)(Median(rates) / 2);
        Console.WriteLine($"{rate} requests a second, half of nginx's maximum.\n");
        return Plan.All(rig.Addresses, Rig.Token, rate, TimeSpan.FromSeconds(rig.Seconds))[0];
    }

    public static FixedRate.Result Measure(Contender server, Plan plan)
    {
        var result = FixedRate.Run(server.Port, plan);
        Rig.Require(result.Failures == 0, $"{server.Name} gave {result.Failures} wrong answers.");
        return result;
    }
}
