using System.Runtime.InteropServices;

namespace FastGeo.Load;

/// <summary>FastGeo beside itself under other runtime settings, and beside the other builds that <c>FASTGEO_OTHER_BUILDS</c> lists.</summary>
internal static partial class Variants
{
    private const int Depth = 16;

    public static void Run(Rig rig)
    {
        var builds = Environment
            .GetEnvironmentVariable("FASTGEO_OTHER_BUILDS")
            ?.Split(':', StringSplitOptions.RemoveEmptyEntries)
            ?? [];
        (string Name, string[] Launch, bool HugePages)[] variants =
        [
            ("as published", [Rig.Binary], true),
            ("no huge pages", [Rig.Binary], false),
            ("concurrent GC", ["env", "DOTNET_gcConcurrent=1", Rig.Binary], true),
            ("64 MB young generation", ["env", "DOTNET_GCgen0size=4000000", Rig.Binary], true),
            .. builds.Select(path => (Path.GetFileName(path), new[] { path }, true)),
        ];

        // Pipelined, so that the kernel hides the least. Only with the lane off does a request allocate.
        foreach (var lane in new[] { Contender.FastGeo, Contender.LaneOff })
        {
            using var servers = new Lineup(
                variants.Select(variant =>
                {
                    AllowHugePages(variant.HugePages);
                    return new Contender(lane, launch: variant.Launch);
                })
            );
            servers.ForEach(server => Throughput.Wrk(server, Depth, rig));
            var rounds = Enumerable
                .Range(0, rig.Rounds)
                .Select(_ => servers.ConvertAll(server => Throughput.Wrk(server, Depth, rig)))
                .ToList();

            Rig.Header($"{lane}, {Depth} pipelined", "CPU µs a request", "times the first's", "resident MB");
            foreach (var (i, variant) in variants.Index())
            {
                Rig.Row(
                    variant.Name,
                    Spread(rounds.Select(round => round[i].Cpu), "0.0"),
                    Spread(rounds.Select(round => round[i].Cpu / round[0].Cpu)),
                    $"{rounds.Max(round => round[i].Megabytes):0}"
                );
            }

            Console.WriteLine();
        }
    }

    // The processes that this one starts inherit it.
    private static void AllowHugePages(bool allowed)
    {
        const int SetDisabled = 41;
        Rig.Require(Control(SetDisabled, allowed ? 0 : 1, 0, 0, 0) == 0, "Huge pages cannot be switched.");
    }

    [LibraryImport("libc", EntryPoint = "prctl")]
    private static partial int Control(int option, long value, long unused1, long unused2, long unused3);
}
