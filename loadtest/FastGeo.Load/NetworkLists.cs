namespace FastGeo.Load;

/// <summary>What lists of networks add to a lookup, to the start and to memory.</summary>
internal static class NetworkLists
{
    private const int GeofeedRows = 280_000;
    private const int SharedNetworks = 50_000;

    public static void Run(Rig rig)
    {
        CompareCounts(rig);
        if (Environment.GetEnvironmentVariable("FASTGEO_LIST_SAMPLES") is not { Length: > 0 } folder)
        {
            Console.WriteLine("Skipped the publishers' lists, since FASTGEO_LIST_SAMPLES names no folder.");
            return;
        }

        // cloudflare-v4.txt and cloudflare-v6.txt are two sources of the list cloudflare.
        var samples = Directory
            .GetFiles(folder, "*.*")
            .Where(Path.HasExtension)
            .Select(path => $"{Path.GetFileNameWithoutExtension(path).Replace("-v4", "").Replace("-v6", "")}={path}")
            .ToArray();
        CompareLookups(rig, ("no list", []), ("all the samples", samples));
        CompareStarts(
            rig,
            ("no list", []),
            ("the samples and a geofeed", [.. samples, $"icloud-relay={SaveGeofeed(rig)}"])
        );
    }

    // The same networks are dealt out to 5 lists and to 50. About a quarter of the lookups meet one.
    private static void CompareCounts(Rig rig)
    {
        var networks = rig
            .Addresses.Select(address => $"{address[..address.LastIndexOf('.')]}.0/24")
            .Take(SharedNetworks)
            .ToList();
        CompareLookups(rig, ("5 lists", DealOut(5)), ("50 lists", DealOut(50)));

        string[] DealOut(int count) =>
            [
                .. networks
                    .Index()
                    .GroupBy(each => each.Index % count, each => each.Item)
                    .Select(list => $"list{list.Key}={Rig.Save($"list-{list.Key}-of-{count}.txt", list)}"),
            ];
    }

    private static Contender Start((string Label, string[] Lists) setup) =>
        new(Contender.FastGeo, launch: ["env", $"FASTGEO_LIST={string.Join(',', setup.Lists)}", Rig.Binary])
        {
            Label = setup.Label,
        };

    private static void CompareLookups(Rig rig, params (string Label, string[] Lists)[] setups)
    {
        using var servers = new Lineup(setups.Select(Start));
        Clients.CompareWithFirst(
            Client.Pipelined.Name,
            rig,
            [.. servers.Select(server => (server.Label, Client.Pipelined, server))]
        );

        // Polling the files and scraping the metrics allocate a little. The smallest object would add 24 bytes a
        // request.
        const string Allocated = "fastgeo_allocated_bytes_total";
        foreach (var server in servers)
        {
            var before = server.Metric(Allocated);
            var requests = Client.Pipelined.Run(server, rig).Requests;
            Console.WriteLine(
                $"With {server.Label}: {(server.Metric(Allocated) - before) / requests:0.00} bytes allocated a request.\n"
            );
        }
    }

    private static void CompareStarts(Rig rig, params (string Label, string[] Lists)[] setups)
    {
        var starts = rig.Interleave(setups, setup =>
        {
            using var server = Start(setup).Ready();
            Thread.Sleep(TimeSpan.FromSeconds(rig.Seconds));
            return (Seconds: server.SecondsToFirstAnswer, Megabytes: server.ResidentMegabytes);
        });

        Rig.Header("start", "seconds to the first answer", "resident MB at rest");
        foreach (var (setup, rounds) in starts)
        {
            Rig.Row(
                setup.Label,
                Spread(rounds.Select(round => round.Seconds)),
                Spread(rounds.Select(round => round.Megabytes), "0")
            );
        }
    }

    // Like iCloud Private Relay's, it is one seventh IPv4 and the rest /64s. No two rows are neighbours, so none merge.
    private static string SaveGeofeed(Rig rig) =>
        Rig.Save(
            "geofeed.csv",
            Enumerable
                .Range(0, rig.Brief ? GeofeedRows / 100 : GeofeedRows)
                .Select(row => $"{NetworkOf(row)},GB,GB-EN,London,")
        );

    private static string NetworkOf(int row)
    {
        var first = 4 * (row / 7);
        return row % 7 == 0
            ? $"172.{224 + (first >> 16)}.{(first >> 8) & 255}.{first & 255}/31"
            : $"2a02:26f7:{0xB000 + (row / 100):x}:{row % 100 * 613:x}::/64";
    }
}
