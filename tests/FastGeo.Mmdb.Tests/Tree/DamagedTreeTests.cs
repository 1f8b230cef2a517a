namespace FastGeo.Mmdb.Tests.Tree;

public sealed class DamagedTreeTests
{
    [Theory]
    [InlineData(0, "loops")]
    [InlineData(10, "outside the data section")]
    [InlineData(5000, "outside the data section")]
    public void A_damaged_link_is_named_by_its_node(long link, string expected)
    {
        var writer = new DatabaseWriter(4).Add("0.0.0.0/8", "a");
        writer.Link = (node, sound) => node == 3 && sound == 4 ? link : sound;
        using var reader = MmdbReader.Open(writer.ToBytes());
        Action[] reads = [() => reader.Verify(), () => reader.Lookup("0.0.0.0"), () => _ = reader.Networks().Count()];
        foreach (var read in reads)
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
}
