using System.Net;
using CsCheck;

namespace FastGeo.Mmdb.Tests.Addresses;

public sealed class AddressTests
{
    [Theory]
    [InlineData(" 1.2.3.4\u00a0", "1.2.3.4")]
    [InlineData("1.2.3.4:443", "1.2.3.4")]
    [InlineData("[2001:DB8:0::1]", "2001:db8::1")]
    [InlineData("[::1]:80", "::1")]
    [InlineData("fe80::1%eth0", "fe80::1")]
    [InlineData("::FFFF:102:304", "::ffff:1.2.3.4")]
    [InlineData("1", "four parts")]
    [InlineData("1.2", "four parts")]
    [InlineData("0x7f.1", "hexadecimal")]
    [InlineData("010.1.1.1", "leading zero")]
    [InlineData("1.2.3.256", "above 255")]
    [InlineData("1.2.3.0/24", "CIDR")]
    [InlineData("1.2.3.0/255.255.255.0", "CIDR")]
    [InlineData("2001:db8::/32", "CIDR")]
    [InlineData("8.8.8.0-8.8.8.255", "range of addresses")]
    [InlineData("8.8.8.0 – 255", "range of addresses")]
    [InlineData("2001:db8::1 - 2001:db8::ff", "range of addresses")]
    [InlineData("http://8.8.8.8/", "URL")]
    [InlineData("https://[2001:db8::1]:8443/1", "URL")]
    [InlineData("8.8.8.8:80/index.html", "URL")]
    [InlineData("8.8.8.8, 1.1.1.1", "several addresses")]
    [InlineData("page/12", "not an IPv4")]
    [InlineData("8.8.8.8-static.example.com", "host name")]
    [InlineData("example.com", "host name")]
    [InlineData("1.2.3.4:99999", "port")]
    [InlineData("1::2::3", "eight groups")]
    [InlineData("１.2.3.4", "not an IPv4")]
    public void An_address_is_read_as_people_paste_it_or_refused_with_the_cause(string text, string expected)
    {
        if (MmdbAddress.TryParse(text, out var address, out var problem))
            Assert.Equal(expected, address.ToString());
        else
            Assert.Contains(expected, problem);
    }

    [Fact]
    public void Addresses_print_and_parse_as_the_framework_does() =>
        Seeded.Check(
            Gen.OneOf(4, 16)
                .SelectMany(length => Gen.OneOf(Gen.Byte, Gen.Const((byte)0), Gen.Const((byte)0)).Array[length]),
            20_000,
            bytes =>
            {
                var address = new MmdbAddress(bytes);
                var expected = new IPAddress(bytes).ToString();
                if (bytes.Length == 4 || !expected.Contains('.'))
                    Assert.Equal(expected, address.ToString());
                Assert.Equal(address, MmdbAddress.Parse(expected.ToUpperInvariant()));
                Assert.Equal(address, MmdbAddress.Parse(address.ToString()));
            }
        );

    [Fact]
    public void Dotted_text_is_accepted_exactly_when_it_is_canonical() =>
        Seeded.Check(
            Gen.String[Gen.Char["0012259."], 0, 4].Array[3, 5].Select(parts => string.Join('.', parts)),
            100_000,
            text =>
            {
                var isCanonical = IPAddress.TryParse(text, out var expected) && expected.ToString() == text;
                Assert.Equal(
                    isCanonical ? text : null,
                    MmdbAddress.TryParse(text, out var address, out _) ? address.ToString() : null
                );
            }
        );

    [Fact]
    public void Text_with_colons_is_accepted_exactly_when_the_framework_accepts_it() =>
        Seeded.Check(
            Gen.OneOf("", "0", "1", "1", "fF", "abcd", "abcd", "12345", "1.2.3.4")
                .Array[3, 10]
                .Select(parts => string.Join(':', parts)),
            100_000,
            text =>
                Assert.Equal(
                    IPAddress.TryParse(text, out var expected) ? expected : null,
                    MmdbAddress.TryParse(text, out var address, out _) ? address.ToIPAddress() : null
                )
        );
}
