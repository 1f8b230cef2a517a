using System.IO.Compression;
using System.Text;

namespace FastGeo.Mmdb.Tests;

public sealed class DamageTests
{
    private static readonly byte[] Sound = new DatabaseWriter().Add("1.0.0.0/8", new Map { ["a"] = "b" }).ToBytes();

    public static TheoryData<string, byte[]> NotDatabases =>
        new()
        {
            { "empty", [] },
            { "cut short", Sound[..300] },
            { "cut short", Sound[..^20] },
            { "cut short", Packing.Gzip(Sound)[..60] },
            { "cut short", Packing.Gzip(Packing.Tar(Sound)[..1700]) },
            { "HTML", "\uFEFF\n<!DOCTYPE html><title>403</title>"u8.ToArray() },
            { "HTML", Packing.Gzip("<html>"u8.ToArray()) },
            { "JSON", """{"code":"INVALID_KEY"}"""u8.ToArray() },
            { "CSV", "network,country\n1.0.0.0/24,AU\n"u8.ToArray() },
            {
                "CSV",
                [
                    .. Encoding.Unicode.GetPreamble(),
                    .. Encoding.Unicode.GetBytes("network,country\r\n1.0.0.0/24,AU\r\n"),
                ]
            },
            { "plain text", "Invalid license key"u8.ToArray() },
            { "zip", Zip(Sound) },
            { "tar archive", Packing.Tar(Sound) },
            { "no .mmdb", Packing.Gzip(Packing.Tar(Sound, "City.csv")) },
            { "legacy", [1, 0, 0, 123, 0, 0, .. "GEO-106FREE 20180327"u8, 0xFF, 0xFF, 0xFF, 1] },
        };

    public static TheoryData<string, byte[], int> BadValues =>
        new()
        {
            { "type 12", [0x00, 5], 0 },
            { "type 13", [0x00, 6], 0 },
            { "type 207", [0x00, 200], 0 },
            { "cannot have size 3", [0x63, 1, 2, 3], 0 },
            { "cannot have size 3", [0x03, 8, 1, 2, 3], 0 },
            { "cannot have size 2", [0x02, 7], 0 },
            { "runs past the end", [0x5F, 0xFF, 0xFF, 0xFF], 0 },
            { "runs past the end", [0x1F, 4, 0xFF, 0xFF, 0xFF], 0 },
            { "outside the data section", [0x01, 4, 0x38, 0xFF, 0xFF, 0xFF, 0xFF], 2 },
            { "another pointer", [0x01, 4, 0x20, 2], 2 },
            { "its own value", [0x01, 4, 0x20, 0], -1 },
            { "map key", [0xE1, 0xA0, 0xA0], 1 },
            { "512 deep", [.. Enumerable.Repeat<byte[]>([0x01, 4], 600).SelectMany(header => header), 0xA0], -1 },
        };

    [Theory]
    [MemberData(nameof(NotDatabases))]
    public void A_file_that_is_no_database_is_named_for_what_it_is(string expected, byte[] content)
    {
        using var folder = new TempFolder();
        var path = folder.Write("x.mmdb", content);
        Assert.All(["map", "snapshot", "file", "bytes", "stream"], mode =>
            Assert.Contains(expected, Assert.Throws<MmdbFormatException>(() => Oracle.Open(path, mode)).Message)
        );
    }

    [Theory]
    [MemberData(nameof(BadValues))]
    public void A_damaged_value_fails_verification_and_reading_at_its_place(string expected, byte[] value, int offset)
    {
        var writer = new DatabaseWriter().Add("1.0.0.0/8", new Raw(value));
        using var reader = MmdbReader.Open(writer.ToBytes());
        foreach (
            var read in (Action[])
                [
                    () => reader.Verify(),
                    () => reader.Lookup("1.1.1.1").Record.ToObject(),
                    () => reader.Bind<object>().Find("1.1.1.1"),
                ]
        )
        {
            var fault = Assert.Throws<MmdbFormatException>(read);
            Assert.Contains(expected, fault.Message);
            Assert.Contains($"byte {fault.Position}:", fault.Message);
            Assert.InRange(
                fault.Position!.Value - writer.DataStart,
                Math.Max(offset, 0),
                offset < 0 ? value.Length : offset
            );
        }
    }

    [Fact]
    public void An_integer_wider_than_its_type_fails_verification_and_reading()
    {
        var writer = new DatabaseWriter().Add("1.0.0.0/8", new Raw(0xA3, 1, 2, 3));
        using var reader = MmdbReader.Open(writer.ToBytes());
        Assert.Equal(writer.DataStart, Assert.Throws<MmdbFormatException>(() => reader.Verify()).Position);
        Assert.Throws<MmdbFormatException>(() => reader.Lookup("1.1.1.1").Record.GetInteger<int>());
    }

    [Fact]
    public void Text_that_is_not_UTF8_fails_verification_and_reads_with_a_replacement()
    {
        var writer = new DatabaseWriter().Add("1.0.0.0/8", new Raw(0x42, 0x61, 0xFF));
        using var reader = MmdbReader.Open(writer.ToBytes());
        Assert.Equal(writer.DataStart, Assert.Throws<MmdbFormatException>(() => reader.Verify()).Position);
        Assert.Equal("a\uFFFD", reader.Lookup("1.1.1.1").Record.GetString());
    }

    [Fact]
    public void A_few_bytes_cannot_stand_for_an_enormous_record()
    {
        var bomb = Enumerable.Range(0, 60).Aggregate(new List<object> { "x" }, (inner, _) => [inner, inner]);
        using var reader = MmdbReader.Open(new DatabaseWriter().Add("1.0.0.0/8", bomb).ToBytes());
        Assert.Contains("expands", Assert.Throws<MmdbFormatException>(() => reader.Verify()).Message);
        Assert.Contains(
            "expands",
            Assert.Throws<MmdbFormatException>(() => reader.Lookup("1.1.1.1").Record.ToString()).Message
        );
    }

    [Theory]
    [InlineData(0, "loops")]
    [InlineData(10, "outside the data section")]
    [InlineData(5000, "outside the data section")]
    public void A_damaged_link_is_named_by_its_node(long link, string expected)
    {
        var writer = new DatabaseWriter(4).Add("0.0.0.0/8", "a");
        writer.Link = (node, sound) => node == 3 && sound == 4 ? link : sound;
        using var reader = MmdbReader.Open(writer.ToBytes());
        foreach (
            var read in (Action[])
                [() => reader.Verify(), () => reader.Lookup("0.0.0.0"), () => _ = reader.Networks().Count()]
        )
        {
            var fault = Assert.Throws<MmdbFormatException>(read);
            Assert.Contains(expected, fault.Message);
            Assert.Equal(3 * 6, fault.Position);
        }
    }

    [Fact]
    public void Nodes_that_share_children_cannot_hang_a_listing()
    {
        var writer = new DatabaseWriter().Add("::/120", "a");
        writer.Link = (node, _) => node + 1;
        using var reader = MmdbReader.Open(writer.ToBytes());
        Assert.Throws<MmdbFormatException>(() => reader.Networks(includeAliases: true).Count());
    }

    [Fact]
    public void A_byte_in_the_separator_fails_verification()
    {
        var writer = new DatabaseWriter().Add("1.0.0.0/8", "a");
        var bytes = writer.ToBytes();
        bytes[writer.DataStart - 3] = 1;
        Assert.Equal(
            writer.DataStart - 3,
            Assert.Throws<MmdbFormatException>(() => MmdbReader.Open(bytes).Verify()).Position
        );
    }

    [Theory]
    [InlineData("node_count", null, "no node_count")]
    [InlineData("node_count", 4_000_000_000u, "does not fit")]
    [InlineData("node_count", "many", "node_count has the wrong type")]
    [InlineData("record_size", 25u, "record_size is 25")]
    [InlineData("ip_version", 5u, "ip_version is 5")]
    [InlineData("binary_format_major_version", 3u, "format version is 3")]
    [InlineData("languages", "en", "languages has the wrong type")]
    public void Wrong_metadata_stops_the_opening(string key, object? value, string expected)
    {
        var writer = new DatabaseWriter { Metadata = { [key] = value } }.Add("1.0.0.0/8", "a");
        var fault = Assert.Throws<MmdbFormatException>(() => MmdbReader.Open(writer.ToBytes()));
        Assert.Contains(expected, fault.Message);
        Assert.True(fault.Position > writer.DataStart);
    }

    private static byte[] Zip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        using (var entry = zip.CreateEntry("City.mmdb", CompressionLevel.NoCompression).Open())
            entry.Write(content);
        return packed.ToArray();
    }
}
