namespace FastGeo.Mmdb.Tests.Data;

public sealed class DamagedValueTests
{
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
    [MemberData(nameof(BadValues))]
    public void A_damaged_value_fails_verification_and_reading_at_its_place(string expected, byte[] value, int offset)
    {
        var writer = new DatabaseWriter().Add("1.0.0.0/8", new Raw(value));
        using var reader = MmdbReader.Open(writer.ToBytes());
        Action[] reads =
        [
            () => reader.Verify(),
            () => reader.Lookup("1.1.1.1").Record.ToObject(),
            () => reader.Bind<object>().Find("1.1.1.1"),
        ];
        foreach (var read in reads)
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
}
