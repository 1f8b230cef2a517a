using System.Net;

namespace FastGeo.Tests.Cli;

/// <summary>
/// The command builds random tables of overlapping networks, which all lie in two small blocks. MaxMind's own reader is
/// then asked for every address of both.
/// </summary>
public sealed class DbBuildPropertyTests : Site
{
    private static readonly IPAddress[] Addresses =
    [
        .. Enumerable.Range(0, 256).Select(host => IPAddress.Parse($"198.51.100.{host}")),
        .. Enumerable.Range(0, 256).Select(host => IPAddress.Parse($"2a00::{host:x}")),
    ];

    // Few values, so that records repeat and neighbours merge.
    private static readonly string[] Cities = ["Köln", "Lund", "東京", "007"];
    private static readonly long[] Systems = [1, 64_500, uint.MaxValue];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, Child.IsNative ? 40 : 2)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void MaxMind_Db_reads_the_narrowest_row_of_a_plain_list(int seed)
    {
        var random = new Random(seed);
        var rows = Enumerable.Range(0, 40).Select(_ => RandomRow(random)).DistinctBy(row => row.Network).ToList();
        var lines = rows.Select(row => $"{row.Network},JP,{row.City},{row.Asn}");
        var table = Folder.Write("own.csv", string.Join('\n', ["network,country_code,city,asn", .. lines]));
        _ = Run("db", "build", Folder["built.mmdb"], table, "--force").Ok;

        using var reader = new MaxMind.Db.Reader(Folder["built.mmdb"]);
        foreach (var address in Addresses)
        {
            var row = rows.Where(each => each.Network.Contains(address)).MaxBy(each => each.Network.PrefixLength);
            var record = reader.Find<Dictionary<string, object>>(address);
            Assert.Equal(
                $"{address} {row?.City} {row?.Asn}",
                $"{address} {At(record, "city", "names", "en")} {At(record, "autonomous_system_number")}"
            );
        }
    }

    private static Row RandomRow(Random random)
    {
        var hostBits = random.Next(8);
        var first = Addresses[random.Next(Addresses.Length) >> hostBits << hostBits];
        var network = new IPNetwork(first, (8 * first.GetAddressBytes().Length) - hostBits);
        return new(network, Cities[random.Next(Cities.Length)], Systems[random.Next(Systems.Length)]);
    }

    private static object? At(object? record, params string[] path) =>
        path.Aggregate(record, (map, key) => ((Dictionary<string, object>?)map)?[key]);

    private sealed record Row(IPNetwork Network, string City, long Asn);
}
