using System.Net;

namespace FastGeo.Mmdb.Tests.Tree;

public sealed class LookupTests : SampleDatabase
{
    public static TheoryData<string> Modes => [.. Oracle.Modes];

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_lookup_gives_the_network_for_a_hit_and_for_a_miss(string mode)
    {
        using var reader = Oracle.Open(FilePath, mode);
        Assert.Equal("SE", reader.Lookup([1, 2, 3, 4]).Record["country"]["iso_code"].GetString());
        Assert.Equal("1.2.3.0/24", reader.Lookup(IPAddress.Parse("1.2.3.4")).Network.ToString());
        Assert.Equal("2002:102:300::/40", reader.Lookup("2002:102:304::").Network.ToString());
        var miss = reader.Lookup("200.0.0.1");
        Assert.Equal(
            (false, "128.0.0.0/1", -1, MmdbKind.None),
            (miss.Found, miss.Network.ToString(), miss.Offset, miss.Record.Kind)
        );
    }

    [Theory]
    [InlineData(null, false, "1.2.3.0/24 9.0.0.0/8 2001:db8::/32")]
    [InlineData("9.1.0.0/16", false, "9.0.0.0/8")]
    [InlineData("0.0.0.0/0", false, "1.2.3.0/24 9.0.0.0/8")]
    [InlineData("8.0.0.0/8", false, "")]
    [InlineData("2000::/3", false, "2001:db8::/32")]
    [InlineData("2000::/3", true, "2001:db8::/32 2002:102:300::/40 2002:900::/24 3abc:10:2030::/44 3abc:90::/28")]
    [InlineData("2002::/16", false, "2002:102:300::/40 2002:900::/24")]
    public void Networks_are_listed_within_a_prefix_and_aliases_are_known_by_their_node(
        string? within,
        bool aliases,
        string expected
    )
    {
        using var reader = MmdbReader.Open(FilePath);
        Assert.Equal(
            expected,
            string.Join(
                ' ',
                reader.Networks(within is null ? null : IPNetwork.Parse(within), aliases).Select(each => each.Network)
            )
        );
    }

    [Fact]
    public void IPv6_in_an_IPv4_file_and_a_bad_address_have_errors_of_their_own()
    {
        using var reader = MmdbReader.Open(new DatabaseWriter(4).Add("1.0.0.0/8", "a").ToBytes());
        Assert.Throws<MmdbAddressFamilyException>(() => reader.Lookup("::1"));
        Assert.Throws<MmdbAddressFamilyException>(() => reader.Networks(IPNetwork.Parse("::/0")));
        Assert.Throws<MmdbAddressException>(() => reader.Lookup("1.2"));
        Assert.Throws<MmdbAddressException>(() => reader.Lookup(new byte[5]));
    }

    [Fact]
    public void A_lookup_and_a_read_by_path_allocate_nothing()
    {
        using var reader = MmdbReader.Open(FilePath);
        var path = MmdbPath.Parse("country.iso_code");
        Assert.True(Read());
        Assert.Equal(0, Allocations.Of(() => Read()));

        bool Read() => reader.Lookup("1.2.3.4").Record[path].ValueEquals("SE"u8) && reader.Lookup("2001:db8::1").Found;
    }
}
