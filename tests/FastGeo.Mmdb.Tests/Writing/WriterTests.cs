using System.Net;

namespace FastGeo.Mmdb.Tests.Writing;

public sealed class WriterTests
{
    private static readonly IPNetwork Private = IPNetwork.Parse("10.0.0.0/8");

    [Fact]
    public void Equal_neighbours_become_one_network_and_IPv4_has_two_aliases()
    {
        var writer = new MmdbWriter("Test");
        writer.Insert(IPNetwork.Parse("10.0.0.0/9"), new Map { ["a"] = 1 });
        writer.Insert(MmdbAddress.Parse("10.128.0.0"), MmdbAddress.Parse("10.255.255.255"), new Map { ["a"] = 1 });
        Assert.Equal(
            ["10.0.0.0/8", "::ffff:10.0.0.0/104", "2002:a00::/24"],
            Read(writer).Networks(includeAliases: true).Select(each => $"{each.Network}")
        );
    }

    [Fact]
    public void Equal_values_are_stored_once_at_any_depth_and_a_short_one_is_not_pointed_to()
    {
        var writer = new MmdbWriter("Test");
        writer.Insert(
            Private,
            new List<object>
            {
                new Map { ["name"] = "long enough" },
                new Map { ["name"] = "long enough" },
                "",
                "",
            }
        );
        var record = Read(writer).Lookup("10.0.0.1").Record;
        Assert.Equal(record[0].Offset, record[1].Offset);
        Assert.NotEqual(record[2].Offset, record[3].Offset);
        Assert.Same(writer.Store(new Map { ["a"] = 1u }), writer.Store(new Map { ["a"] = 1u }));
    }

    // The large values also take the second record past the reach of each shorter pointer.
    [Theory]
    [InlineData(0, 0, 24)]
    [InlineData(1, 3000, 24)]
    [InlineData(1, 600_000, 24)]
    [InlineData(1, 16_800_000, 28)]
    [InlineData(17, 16_000_000, 32)]
    public void The_record_size_is_the_smallest_that_fits(int fillers, int bytesEach, int recordSize)
    {
        if (recordSize == 32)
            Effort.RequireFull();

        var writer = new MmdbWriter("Test", ipVersion: 4);
        for (var i = 0; i < fillers; i++)
            writer.Insert(IPNetwork.Parse($"1.0.{i}.0/24"), new byte[bytesEach + i]);
        var record = new List<object> { "repeated text", "repeated text" };
        writer.Insert(IPNetwork.Parse("10.0.0.0/9"), record);
        writer.Insert(IPNetwork.Parse("10.128.0.0/9"), "last");

        using var theirs = new MaxMind.Db.Reader(new MemoryStream(BytesOf(writer)));
        Assert.Equal(recordSize, Read(writer).Metadata.RecordSize);
        Assert.Equal(Oracle.Show(record), Oracle.Show(theirs.Find<object>(IPAddress.Parse("10.0.0.1"))));
        Assert.Equal("last", theirs.Find<string>(IPAddress.Parse("10.200.0.1")));
    }

    [Theory]
    [InlineData(4, null)]
    [InlineData(6, null)]
    [InlineData(4, "0.0.0.0/0")]
    [InlineData(6, "0.0.0.0/0")]
    [InlineData(6, "::/0")]
    public void A_file_may_hold_nothing_or_everything(int version, string? network)
    {
        var writer = new MmdbWriter("Test", version);
        if (network is not null)
            writer.Insert(IPNetwork.Parse(network), true);
        Assert.Equal(network is not null, Read(writer).Lookup("255.255.255.255").Found);
    }

    [Fact]
    public void Writing_changes_nothing_for_what_is_inserted_later()
    {
        var once = new MmdbWriter("Test") { BuildTime = DateTimeOffset.UnixEpoch };
        var twice = new MmdbWriter("Test") { BuildTime = DateTimeOffset.UnixEpoch };
        foreach (var network in (string[])["10.0.0.0/8", "2002:1::/32", "11.0.0.0/8"])
        {
            once.Insert(IPNetwork.Parse(network), network);
            twice.Insert(IPNetwork.Parse(network), network);
            _ = BytesOf(twice);
        }

        Assert.Equal(BytesOf(once), BytesOf(twice));
    }

    [Fact]
    public void What_the_format_cannot_hold_is_refused_with_its_cause()
    {
        var writer = new MmdbWriter("Test", ipVersion: 4);
        List<object> loop = [];
        loop.Add(loop);
        Assert.Contains("holds itself", Assert.Throws<ArgumentException>(() => writer.Store(loop)).Message);
        Assert.Contains("Int64", Assert.Throws<ArgumentException>(() => writer.Store(1L)).Message);
        Assert.Contains("allows", Assert.Throws<ArgumentException>(() => writer.Store(new byte[17_000_000])).Message);
        Assert.Contains(
            "another writer",
            Assert.Throws<ArgumentException>(() => writer.Store(new MmdbWriter("Other").Store(1))).Message
        );
        Assert.Throws<ArgumentException>(() =>
            writer.Insert(MmdbAddress.Parse("2.0.0.0"), MmdbAddress.Parse("1.0.0.0"), 1)
        );
        Assert.Throws<MmdbAddressFamilyException>(() => writer.Insert(IPNetwork.Parse("::1/128"), 1));
        Assert.Empty(Read(writer).Networks());
    }

    private static byte[] BytesOf(MmdbWriter writer)
    {
        using var bytes = new MemoryStream();
        writer.WriteTo(bytes);
        return bytes.ToArray();
    }

    private static MmdbReader Read(MmdbWriter writer)
    {
        var reader = MmdbReader.Open(BytesOf(writer));
        reader.Verify();
        return reader;
    }
}
