using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Measuring;

/// <summary>The database and addresses that both rigs measure with. Their <c>run</c> scripts set the variables.</summary>
internal static class Workload
{
    public const int Count = 200_000;

    public static string Database => Variable("FASTGEO_RIG_DB");

    /// <summary>The folder of the built peers.</summary>
    public static string Folder => Variable("FASTGEO_RIG_DIR");

    /// <summary>Different addresses, drawn evenly from all of IPv4 that has a record.</summary>
    public static string[] IPv4(int count = Count)
    {
        using var reader = MmdbReader.Open(Database);
        var random = new Random(1);
        return
        [
            .. Enumerable
                .InfiniteSequence(0L, 1)
                .Select(_ => new IPAddress(random.NextInt64(1L << 32)))
                .Where(address => reader.Lookup(address).Found)
                .Distinct()
                .Take(count)
                .Select(address => address.ToString()),
        ];
    }

    /// <summary>An address in each of some networks drawn evenly from the file's own, since random IPv6 is nearly all empty.</summary>
    public static string[] IPv6()
    {
        using var reader = MmdbReader.Open(Database);
        var random = new Random(1);
        return
        [
            .. random
                .GetItems(
                    [
                        .. reader
                            .Networks(IPNetwork.Parse("2000::/3"))
                            .Select(network => (network.Address, network.PrefixLength)),
                    ],
                    Count
                )
                .Select(network =>
                {
                    var bytes = network.Address.ToIPAddress().GetAddressBytes();
                    random.NextBytes(bytes.AsSpan((network.PrefixLength + 7) / 8));
                    return new IPAddress(bytes).ToString();
                }),
        ];
    }

    /// <summary>The median of some rounds, with their least and greatest.</summary>
    public static string Spread(IEnumerable<double> rounds, string format = "0.##")
    {
        var sorted = rounds.Order().ToList();
        return $"{Median(sorted).ToString(format, null)} ({sorted[0].ToString(format, null)}–{sorted[^1].ToString(format, null)})";
    }

    public static double Median(IEnumerable<double> rounds) =>
        rounds.Order().ToList() is var sorted ? (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2 : 0;

    private static string Variable(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"{name} is not set. Start the rig with its run script.");
}
