using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Measuring;

/// <summary>
/// The database and addresses that both rigs measure with. Their <c>run</c> scripts set the variables.
/// </summary>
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

    /// <summary>
    /// An address in each of some networks drawn evenly from the file's own, since random IPv6 is nearly all empty.
    /// </summary>
    public static string[] IPv6()
    {
        using var reader = MmdbReader.Open(Database);
        var random = new Random(1);
        var networks = reader.Networks(IPNetwork.Parse("2000::/3")).ToArray();
        return Array.ConvertAll(random.GetItems(networks, Count), AddressIn);

        string AddressIn(MmdbResult network)
        {
            var bytes = network.Address.ToIPAddress().GetAddressBytes();
            random.NextBytes(bytes.AsSpan((network.PrefixLength + 7) / 8));
            return new IPAddress(bytes).ToString();
        }
    }

    /// <summary>The median of some rounds, with their least and greatest.</summary>
    public static string Spread(IEnumerable<double> rounds, string format = "0.##")
    {
        var all = rounds.ToList();
        return $"{Show(Median(all))} ({Show(all.Min())}–{Show(all.Max())})";

        string Show(double value) => value.ToString(format, null);
    }

    public static double Median(IEnumerable<double> rounds)
    {
        var sorted = rounds.Order().ToList();
        return (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2;
    }

    private static string Variable(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"{name} is not set. Start the rig with its run script.");
}
