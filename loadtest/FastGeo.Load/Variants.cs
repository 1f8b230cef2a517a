using System.Runtime.InteropServices;

namespace FastGeo.Load;

/// <summary>
/// FastGeo beside itself under other runtime settings, and beside the other builds that <c>FASTGEO_OTHER_BUILDS</c>
/// lists.
/// </summary>
internal static partial class Variants
{
    public static void Run(Rig rig)
    {
        Variant[] variants =
        [
            new("as published", [Rig.Binary]),
            new("no huge pages", [Rig.Binary], HugePages: false),
            new("concurrent GC", ["env", "DOTNET_gcConcurrent=1", Rig.Binary]),
            new("64 MB young generation", ["env", "DOTNET_GCgen0size=4000000", Rig.Binary]),
            .. Lineup.OtherBuilds.Select(path => new Variant(path, [path])),
        ];

        // Pipelined, so that the kernel hides the least. Only with the lane off does a request allocate.
        var client = Client.Pipelined;
        foreach (var lane in new[] { Contender.FastGeo, Contender.LaneOff })
        {
            using var servers = new Lineup(variants.Select(variant => Start(lane, variant)));
            foreach (var server in servers)
                client.Run(server, rig);
            var costs = rig.Interleave(servers, server => client.Run(server, rig));

            Rig.Header($"{lane}; {client.Name}", "CPU µs a request", "times the first's", "resident MB");
            foreach (var (server, rounds) in costs)
            {
                Rig.Row(
                    server.Label,
                    Spread(rounds.Select(round => round.Cpu), "0.0"),
                    Spread(Clients.Ratios(rounds, costs[servers[0]])),
                    $"{rounds.Max(round => round.Megabytes):0}"
                );
            }

            Console.WriteLine();
        }
    }

    private static Contender Start(string lane, Variant variant)
    {
        AllowHugePages(variant.HugePages);
        return new(lane, launch: variant.Launch) { Label = variant.Name };
    }

    // The processes that this one starts inherit it.
    private static void AllowHugePages(bool allowed)
    {
        const int SetDisabled = 41;
        var result = Control(SetDisabled, allowed ? 0 : 1, 0, 0, 0);
        Rig.Require(result == 0, "Huge pages cannot be switched.");
    }

    [LibraryImport("libc", EntryPoint = "prctl")]
    private static partial int Control(int option, long value, long unused1, long unused2, long unused3);

    private sealed record Variant(string Name, string[] Launch, bool HugePages = true);
}
