using System.IO.Compression;
using System.Net;

namespace FastGeo.Mmdb.Tests.Tree;

/// <summary>The tables that stand in for the top of a walk must never change its answer.</summary>
public sealed class ShortcutTests
{
    [Fact]
    public void Every_edge_of_every_network_in_a_full_size_tree_is_where_MaxMind_Db_has_it()
    {
        var path = Repository.PathOf("src/FastGeo.Engine/BuiltIn/geo-whois-asn-country.mmdb.gz");
        using var ours = MmdbReader.Open(path);
        using var unpacked = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using var theirs = new MaxMind.Db.Reader(unpacked);
        var edges = 0;
        var networks = ours.Networks().Where((_, index) => Effort.IsFull || index % 50 == 0);
        foreach (var address in networks.SelectMany(each => Oracle.Around(each.Network).Take(2)))
        {
            var result = ours.Lookup(address);
            Assert.Equal(
                (theirs.Find<Map>(address, out var prefixLength)?["country_code"] ?? "", prefixLength),
                (result.Record["country_code"].ToString(), result.PrefixLength)
            );
            edges++;
        }

        Assert.True(edges > (Effort.IsFull ? 500_000 : 10_000));
    }

    [Fact]
    public void A_tree_that_shares_nodes_and_so_outgrows_its_table_is_still_walked_right()
    {
        // Both links of each IPv4 node but the last lead to the next, so only an address's last bit counts.
        var writer = new DatabaseWriter().Add("0.0.0.0/32", "even").Add("0.0.0.1/32", "odd");
        writer.Link = (node, sound) => node is >= 96 and < 127 ? node + 1 : sound;
        using var reader = MmdbReader.Open(writer.ToBytes());
        Assert.All(Enumerable.Range(0, 4096), i =>
        {
            var result = reader.Lookup(new IPAddress([(byte)(i >> 4), (byte)(i << 4), 7, (byte)i]));
            Assert.Equal((i % 2 == 0 ? "even" : "odd", 32), (result.Record.GetString(), result.PrefixLength));
        });
    }

    [Theory]
    [InlineData(4, MmdbMode.Map)]
    [InlineData(6, MmdbMode.Snapshot)]
    [InlineData(6, MmdbMode.File)]
    [InlineData(6, MmdbMode.MapOnly)]
    public void Prefetching_takes_any_address_and_changes_no_result(int version, MmdbMode mode)
    {
        using var folder = new TempFolder();
        using var reader = MmdbReader.Open(
            new DatabaseWriter(version).Add("1.2.3.4/32", "a").Save(folder["db.mmdb"]),
            mode
        );
        reader.Prefetch([
            .. "1.2.3.4 0.0.0.0 255.255.255.255 :: ::1.2.3.4 ffff:ffff:ffff:ffff::1"
                .Split(' ')
                .Select(text => MmdbAddress.Parse(text)),
        ]);
        Assert.Equal("a", reader.Lookup("1.2.3.4").Record.GetString());
    }
}
