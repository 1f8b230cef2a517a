namespace FastGeo.Load;

/// <summary>Long work and lookups on one core: what the work costs the lookups, and what they cost the work.</summary>
internal static class Background
{
    // The work's own client shares the server's core, so that it cannot hold up the measuring one.
    private const string Curl = "taskset -c 0 curl -fsS --noproxy '*' -H \"X-API-Key: $token\"";
    private const string Swap =
        "ln -f \"$spare\" \"$live.new\"; ln -f \"$live\" \"$spare\"; mv \"$live.new\" \"$live\"";
    private const string Post = $"{Curl} -o /dev/null --data-binary \"@$addresses\" $url/v1/lookup";
    private const string Export = $"{Curl} -o /dev/null $url/v1/databases/live/networks";
    private const string FirewallList =
        $"{Curl} -o /dev/null \"$url/v1/networks?where=country_code=US&format=nftables\"";

    // They are the rig's children, as the server is, and so in its scheduling group.
    private const string StartNeighbours =
        "for _ in 1 2 3 4; do taskset -c 0 timeout 120 sh -c 'while :; do :; done' & done; "
        + "trap 'kill $(jobs -p)' EXIT";

    private const string Reloads = $"{Curl} $url/metrics | grep ^fastgeo_database_reloads_total";
    private const int CurlTimedOut = 28;

    // Lookups a second that a fifth of a core can answer with ease.
    private const int LightRate = 2000;

    private static readonly Work Quiet = new("nothing", "sleep 1");

    private static readonly Work[] Disturbances =
    [
        Quiet,
        new("reloads", $"{Swap}; sleep 1"),
        new("large lists", Post),
        // Starting curl and reading its file take 30 ms of the core. This row shows the server's own part.
        new("large lists, with curl at idle priority", $"chrt --idle 0 {Post}"),
        new("exports", ForAtMost(seconds: 1, Export)),
        new("firewall lists", ForAtMost(seconds: 3, FirewallList)),
    ];

    private static readonly Work[] Jobs =
    [
        new("a reload", $"before=$({Reloads}); {Swap}; while [ \"$({Reloads})\" = \"$before\" ]; do sleep 0.2; done"),
        new("a list of 200,000", Post),
        new("an export of 80.0.0.0/6", $"{Export}?within=80.0.0.0/6"),
        new("a firewall list of the United States", FirewallList),
    ];

    private static string Live => Path.Join(Folder, "live.mmdb");

    private static string Spare => Path.Join(Folder, "spare.mmdb");

    public static void Run(Rig rig)
    {
        File.Copy(Database, Live, overwrite: true);
        File.Copy(Database, Spare, overwrite: true);
        Plan steady;
        using (var nginx = new Contender(Contender.Nginx))
            steady = Latency.SteadyPlan(nginx, rig);

        // One build runs at a time, as all would reload the same file.
        foreach (var binary in Lineup.OtherBuilds.Prepend(Rig.Binary))
        {
            if (binary != Rig.Binary)
                Console.WriteLine($"### {binary}\n");
            using var server = new Contender(Contender.FastGeo, Live, launch: [binary]).Ready();
            Client.Pipelined.Run(server, rig);
            CompareLatency(server, steady, rig);
            CompareBesideNeighbours(server, rig);
            CompareDurations(server, rig);
        }
    }

    private static string ForAtMost(int seconds, string curl) =>
        $"{curl} --max-time {seconds} 2>/dev/null || [ $? = {CurlTimedOut} ]";

    private static void CompareLatency(Contender server, Plan steady, Rig rig)
    {
        var results = rig.Interleave(Disturbances, work => MeasureDuring(work, setup: ":", server, steady, rig));
        Rig.Require(server.Metric("fastgeo_database_reloads_total") > 0, "No reload took place.");

        Rig.Header("lookups during", "p50 ms", "p90 ms", "p99 ms", "p90, times the quiet", "p99, times the quiet");
        foreach (var (work, rounds) in results)
        {
            Rig.Row(
                work.Name,
                Spread(rounds.Select(round => round.P50), "0.###"),
                Spread(rounds.Select(round => round.P90), "0.###"),
                Spread(rounds.Select(round => round.P99), "0.###"),
                Spread(rounds.Zip(results[Quiet], (own, quiet) => own.P90 / quiet.P90)),
                Spread(rounds.Zip(results[Quiet], (own, quiet) => own.P99 / quiet.P99))
            );
        }

        Console.WriteLine();
    }

    private static void CompareBesideNeighbours(Contender server, Rig rig)
    {
        var light = Latency.SteadyPlan(LightRate, rig);
        var results = rig.Interleave(
            Disturbances,
            work => MeasureDuring(work, StartNeighbours, server, light, rig),
            rig.Brief ? 1 : 3
        );

        Rig.Header("beside four busy programs, lookups during", "the longest wait, ms", "times the quiet");
        foreach (var (work, rounds) in results)
        {
            Rig.Row(
                work.Name,
                Spread(rounds.Select(round => round.Longest)),
                Spread(rounds.Zip(results[Quiet], (own, quiet) => own.Longest / quiet.Longest))
            );
        }

        Console.WriteLine();
    }

    private static FixedRate.Result MeasureDuring(Work work, string setup, Contender server, Plan plan, Rig rig)
    {
        var repeated = $"{setup}; while [ $SECONDS -le {rig.Seconds} ]; do {work.Command}; done";
        var disturbing = Task.Run(() => Do(repeated, server, rig));
        var result = Latency.Measure(server, plan);
        disturbing.Wait();
        WaitUntilIdle(server);
        return result;
    }

    private static void CompareDurations(Contender server, Rig rig)
    {
        Rig.Header("work", "seconds alone", "seconds while lookups fill the core");
        foreach (var job in Jobs)
        {
            var seconds = rig.Interleave([false, true], isBusy => Time(job, isBusy), rig.Brief ? 1 : 3);
            Rig.Row(job.Name, Spread(seconds[false]), Spread(seconds[true]));
        }

        Console.WriteLine();

        double Time(Work job, bool isBusy)
        {
            // wrk loads its addresses first. It reports and ends at SIGINT, and after two minutes at the latest.
            const string StartLookups =
                "wrk -t1 -c64 -d120s -s loadtest/requests.lua $url -- \"$addresses\" $token 16 >/dev/null & "
                + "trap \"kill -INT $!\" EXIT; sleep 1";
            var timed = $"start=$(date +%s%N); {job.Command}; echo $(($(date +%s%N) - start))";
            var nanoseconds = Do(isBusy ? $"{StartLookups}; {timed}" : timed, server, rig);
            WaitUntilIdle(server);
            return long.Parse(nanoseconds, null) / 1e9;
        }
    }

    // A reload that one round began must not run on into the next.
    private static void WaitUntilIdle(Contender server)
    {
        var interval = TimeSpan.FromMilliseconds(700);
        TimeSpan before;
        do
        {
            before = server.Cpu;
            Thread.Sleep(interval);
        } while (server.Cpu - before > interval / 10);
    }

    private static string Do(string command, Contender server, Rig rig) =>
        Rig.Shell(
            $"url=$1 token=$2 live=$3 spare=$4 addresses=$5; {command}",
            [server.Url, Rig.Token, Live, Spare, rig.AddressFile]
        );

    private sealed record Work(string Name, string Command);
}
