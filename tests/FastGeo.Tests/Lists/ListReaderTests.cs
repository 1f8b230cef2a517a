using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using FastGeo.Addresses;
using FastGeo.Lists;

namespace FastGeo.Tests.Lists;

public sealed partial class ListReaderTests
{
    // The shapes of real publishers' files, with made-up networks.
    [Theory]
    [InlineData("1.2.3.4\n2a00::1", "1.2.3.4 2a00::1")]
    [InlineData("; DROP list\n; Expires: soon\n1.4.0.0/17 ; SBL256893\n", "1.4.0.0/17")]
    [InlineData("#\n# firehol_level1\n0.0.0.0/8\n1.10.16.0/20#note\n", "0.0.0.0/8 1.10.16.0/20")]
    [InlineData("# IP\tnumber of lists\n5.6.7.8\t9\n", "5.6.7.8")]
    [InlineData("172.224.226.0/27,GB,GB-EN,London,\n", "172.224.226.0/27")]
    [InlineData("\"network\",\"note\"\r\n\"1.2.3.0/24\",\"a, b\"\r\n", "1.2.3.0/24")]
    [InlineData("1.2.3.77/24\n2a00::5/32", "1.2.3.0/24 2a00::/32")]
    [InlineData(
        "1.2.3.4-1.2.3.9\n5.0.0.0 - 5.0.0.255 , 000 , a name\n6.6.6.6 - a note",
        "1.2.3.4-1.2.3.9 5.0.0.0/24 6.6.6.6"
    )]
    [InlineData("[2a00::1]:8080\n1.2.3.4:3128\n::ffff:5.6.7.0/120", "2a00::1 1.2.3.4 5.6.7.0/24")]
    [InlineData("::/0", "::1:0:0-::fffe:ffff:ffff ::1:0:0:0-ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff")]
    [InlineData("# nobody yet", "")]
    [InlineData("[]", "")]
    [InlineData("""{"error":null,"ips":[]}""", "")]
    [InlineData(
        """{"created":"2026-01-29-19-18-05","prefixes":[{"ipv4Prefix":"1.2.3.0/24","id":7},{"x":["2a00::/32"]}]}""",
        "1.2.3.0/24 2a00::/32"
    )]
    [InlineData(
        "{\"cidr\":\"1.10.16.0/20\",\"sblid\":\"SBL1\"}\n{\"type\":\"metadata\",\"terms\":\"https://a.example/\"}\n",
        "1.10.16.0/20"
    )]
    [InlineData("""[ "1.2.3.0\/24", "\u200b5.6.7.8", "\ud83d", "a note about 9.9.9.9", ]""", "1.2.3.0/24 5.6.7.8")]
    [InlineData("""{"1.2.3.0/24":{"why":"spam"}}""", "1.2.3.0/24")]
    public void Every_network_is_read_without_a_warning(string text, string expected)
    {
        var list = Read(text);
        Assert.Equal(expected, string.Join(' ', list.Networks));
        Assert.Empty(list.Warnings);
    }

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void Text_is_read_however_it_was_saved_or_packed(string encoding, string layout)
    {
        var saved = Savings.Of(encoding, layout, "# Köln", "1.2.3.0/24", "2a00::1");
        Assert.All([saved, Packing.Gzip(saved)], bytes =>
            Assert.Equal("1.2.3.0/24 2a00::1", string.Join(' ', ListReader.Read(new MemoryStream(bytes)).Networks))
        );
    }

    [Theory]
    [MemberData(nameof(Savings.Tidy), MemberType = typeof(Savings))]
    public void JSON_is_read_however_it_was_saved(string encoding, string layout)
    {
        var saved = Savings.Of(encoding, layout, "[", "\"1.2.3.0/24\"", "]");
        Assert.Equal("1.2.3.0/24", string.Join(' ', ListReader.Read(new MemoryStream(saved)).Networks));
    }

    [Theory]
    [InlineData("1.2.3.400\n1.1.1.1\n2.2.2.2", "line 1: A part of this IPv4 address is above 255. 1 line(s)")]
    [InlineData(
        "address\n1.1.1.1\n\noops\n1.2.3.0/33\n2.2.2.2\n3.3.3.3",
        "line 4: This is not an IPv4 or IPv6 address. 2 line(s)"
    )]
    [InlineData("Start\tEnd\n209.126.136.0\t209.126.136.255\t24", "line 2: only the first address on a line counts")]
    [InlineData("1.2.3.0/24,5.6.7.0/24", "line 1: only the first address on a line counts")]
    public void What_is_skipped_gets_a_warning_with_its_line(string text, string expected) =>
        Assert.StartsWith(expected, Assert.Single(Read(text).Warnings));

    [Theory]
    [InlineData(" \n", "It is empty")]
    [InlineData("\n<!doctype html><pre>\n1.1.1.1\n2.2.2.2\n3.3.3.3", "line 1: this is a web page")]
    [InlineData("Not Found", "line 1: This is not an IPv4 or IPv6 address. Most lines")]
    [InlineData("ExitNode 0011BD\nPublished 2026-12-24\nExitAddress 1.2.3.4 2026-12-24\n5.6.7.8", "line 2: ")]
    [InlineData("{\n\"prefixes\":[\n\"1.2.3.0/24\",\n\"5.6", "line 4: the JSON is damaged or cut short")]
    [InlineData("{\"cidr\":\"1.2.3.0/24\"}\n{\"cidr\":\"5.6.7.0/24\"", "line 2: the JSON is damaged or cut short")]
    [InlineData("""{"message":"Try again later"}""", "It is JSON with no address")]
    public void What_is_no_list_is_refused(string text, string expected) =>
        Assert.StartsWith(expected, Assert.ThrowsAny<FailureException>(() => Read(text)).Message);

    [Fact]
    public void Gzip_that_is_cut_short_is_refused()
    {
        var packed = Packing.Gzip("1.1.1.1\n2.2.2.2\n"u8.ToArray());
        Assert.All(Enumerable.Range(3, packed.Length - 3), length =>
            Assert.ThrowsAny<FailureException>(() => ListReader.Read(new MemoryStream(packed[..length])))
        );
    }

    [Fact]
    public void A_list_over_a_limit_is_refused()
    {
        Effort.RequireFull();
        var most = string.Concat(Enumerable.Repeat("1.1.1.1\n", ListReader.MaxNetworks));
        Assert.Equal(ListReader.MaxNetworks, Read(most).Networks.Count);
        Assert.Contains("2,000,000 networks", Assert.Throws<FailureException>(() => Read(most + "1.1.1.1")).Message);

        var bomb = new MemoryStream(Packing.Gzip([.. Enumerable.Repeat((byte)'#', ListReader.MaxBytes + 1)]));
        Assert.Contains("100 MB", Assert.Throws<FailureException>(() => ListReader.Read(bomb)).Message);
    }

    [Fact]
    public void Each_real_list_gives_exactly_the_CIDR_blocks_that_a_plain_search_finds_in_it()
    {
        var samples = Catalogue.Names.SelectMany(Publishers.SamplesOf).ToList();
        Assert.NotEmpty(samples);
        Assert.All(samples, path =>
        {
            var text = File.ReadAllText(path);
            var expected = Block()
                .Matches(text)
                .Select(match => IPNetwork.Parse(match.Value))
                .Select(network => AddressRange.Of(new(network.BaseAddress), network.PrefixLength));
            var list = Read(text);
            Assert.Equal(expected, list.Networks);
            Assert.Empty(list.Warnings);
        });
    }

    private static ListContent Read(string text) => ListReader.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex(@"(?<=^|"")[0-9a-fA-F]+[.:][0-9a-fA-F.:]+/[0-9]+", RegexOptions.Multiline)]
    private static partial Regex Block();
}
