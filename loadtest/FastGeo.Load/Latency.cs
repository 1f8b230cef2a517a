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
        Rig.Header("scenario", "requests", "wrong or unanswered", "p50 ms", "p99 ms", "p99.9 ms");
        var plans = Plan.All(rig.Addresses, Rig.Token, ScenarioRate, TimeSpan.FromSeconds(rig.Seconds));
        foreach (var plan in plans)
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
            var fault = WhyFailed(plan, rig.Brief ? result with { P99 = 0 } : result);
            Rig.Require(fault is null, $"The {plan.Name} scenario failed. {fault}");
        }

        // A check that could not fail would be worth nothing.
        _ = Task.Delay(plans[0].Stages[0].Duration / 2).ContinueWith(_ => server.Freeze(), TaskScheduler.Default);
        var frozen = WhyFailed(plans[0], FixedRate.Run(server.Port, plans[0]) with { P99 = 0 });
        Rig.Require(frozen is not null, "A server that froze halfway passed.");
        Console.WriteLine($"\nA server that is frozen halfway fails, as it should: {frozen}");
    }

    /// <summary>Lookups at half of the most that nginx can answer.</summary>
    public static Plan SteadyPlan(Contender nginx, Rig rig)
    {
        var rates = Enumerable.Range(0, rig.Brief ? 1 : 3).Select(_ => Client.KeptAlive.Run(nginx, rig).Rate);
        var rate = (int)(Median(rates) / 2);
        Console.WriteLine($"{rate} requests a second, half of nginx's maximum.\n");
        return SteadyPlan(rate, rig);
    }

    public static Plan SteadyPlan(int rate, Rig rig) =>
        Plan.All(rig.Addresses, Rig.Token, rate, TimeSpan.FromSeconds(rig.Seconds))[0];

    public static FixedRate.Result Measure(Contender server, Plan plan)
    {
        var result = FixedRate.Run(server.Port, plan);
        Rig.Require(result.Failures == 0, $"{server.Name} gave {result.Failures} wrong answers, or none.");
        return result;
    }

    private static string? WhyFailed(Plan plan, FixedRate.Result result) =>
        plan.WhyFailed(result.Requests, result.Requests - result.Failures, result.P99);
}
