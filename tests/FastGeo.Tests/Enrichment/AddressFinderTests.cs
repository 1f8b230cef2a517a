using System.Text;
using FastGeo.Enrichment.Addresses;

namespace FastGeo.Tests.Enrichment;

public sealed class AddressFinderTests
{
    [Theory]
    [InlineData("from 81.2.69.142 port 22", "81.2.69.142")]
    [InlineData("[2001:db8::1]:443", "2001:db8::1")]
    [InlineData("client: 81.2.69.142,", "81.2.69.142")]
    [InlineData("It came from 81.2.69.142.", "81.2.69.142")]
    [InlineData("It came from 2001:db8::1.", "2001:db8::1")]
    [InlineData("waiting...81.2.69.142", "81.2.69.142")]
    [InlineData("src:81.2.69.142 dst=1.1.1.1:53", "81.2.69.142 1.1.1.1")]
    [InlineData("10:26:59:81.2.69.142", "81.2.69.142")]
    [InlineData("src:2001:db8::1 client:2001:db8::2 [IPv6:2001:db8::3]", "2001:db8::1 2001:db8::2 2001:db8::3")]
    [InlineData("from 2001:db8::1: 11: Bye", "2001:db8::1")]
    [InlineData("2001:db8::1:54321 2001:db8:1:2:3:4:5:6:443", "2001:db8::1 2001:db8:1:2:3:4:5:6")]
    [InlineData("::ffff:81.2.69.142:54321", "::ffff:81.2.69.142")]
    [InlineData("::1 0:0:0:0:0:0:0:1 fe80::1%eth0 64:ff9b::808:404", "::1 ::1 fe80::1 64:ff9b::808:404")]
    [InlineData("http://81.2.69.142/ alice/1.1.1.1:1194 /8.8.8.8", "81.2.69.142 1.1.1.1 8.8.8.8")]
    [InlineData("1.1.1.1-1.1.1.9 10.0.0.0/8", "1.1.1.1 1.1.1.9 10.0.0.0")]
    [InlineData("来自81.2.69.142的", "81.2.69.142")]
    [InlineData("\e[32mINFO \e[0m1.1.1.1 \e[1;31m\e[K2001:db8::1\e[0m", "1.1.1.1 2001:db8::1")]
    [InlineData(@"#033[0m1.1.1.1 \x1b[m2.2.2.2 a\t3.3.3.3 b:#0114.4.4.4", "1.1.1.1 2.2.2.2 3.3.3.3 4.4.4.4")]
    [InlineData("dmz-1:2001:db8:1:2:3:4:5:6/5000 Gi0/0:2001:db8::1/53", "2001:db8:1:2:3:4:5:6 2001:db8::1")]
    [InlineData("dc1:2001:db8::1 peer-2a03:2880::1", "2001:db8::1 2a03:2880::1")]
    [InlineData("- HIER_DIRECT/1.1.1.1 video/3gpp - DIRECT/2.2.2.2", "1.1.1.1 2.2.2.2")]
    [InlineData("from a.example/1.1.1.1 failed, \"IPV4/UDP/2.2.2.2/5060\"", "1.1.1.1 2.2.2.2")]
    [InlineData("IP 1.1.1.1.40000 > 2.2.2.2.22: Flags", "1.1.1.1 2.2.2.2")]
    [InlineData("IP6 2001:db8::1.40000 > ::ffff:2.2.2.2.443: Flags", "2001:db8::1 ::ffff:2.2.2.2")]
    [InlineData("client @0x7f 1.1.1.1#53 2001:db8::1#0123", "1.1.1.1 2001:db8::1")]
    public void An_address_is_found_among_what_stands_around_it(string line, string addresses) =>
        Assert.Equal(addresses, AddressesIn(line));

    [Theory]
    [InlineData("10:26:59 10:26:59.123456 24/Dec/2026:10:26:59 2026-12-24T10:26:59+01:00")]
    [InlineData("00:1a:2b:3c:4d:5e 20:00:00:25:b5:00:00:0f 00:00:00:25:b5:00:00:0f")]
    [InlineData("MAC=52:54:00:12:34:56:52:55:0a:00:02:02:08:00")]
    [InlineData("MD5:16:27:ac:a5:76:28:2d:36:63:1b:56:4d:eb:df:a6:48")]
    [InlineData("Chrome/120.0.0.0 Log4j2/2.1.0.3 rv:1.9.2.3 v1.2.3.4")]
    [InlineData("version 1.2.3.4 AssemblyVersion=4.0.0.0 package-1.2.3.4 5.15.0.1-generic")]
    [InlineData("1.3.6.1.2.1 4.3.2.1.in-addr.arpa a.1.2.3.4 1.2.3.4a")]
    [InlineData("1.2.3 256.1.1.1 01.2.3.4 1.2.3.4444")]
    [InlineData("std::vector Face::add dead::beef Class1::Add2 listening on :: port 22")]
    [InlineData("Safari/537.36 OPR/105.0.49.1 \"PRTG/21.1.2.3\" (compatible; MJ/1.2.3.4; a) [FB;FBAV/44.1.0.3;]")]
    [InlineData("(X11) ABC/1.2.3.4 - QQ/8.9.1.100 Mobile/1.2 - OPR/105.0.0.0 - nginx/1.21.4.1")]
    [InlineData("11.2.0.4.0 19.3.0.0.0 12.2.0.1.180116 26.3.1.10.05 version 1.2.3.4.50 1.3.6.1.2.1.25")]
    [InlineData("Chrome/\e[1m120.0.0.0 version \e[1m1.2.3.4 m1.2.3.4")]
    public void What_only_looks_like_one_is_passed_over(string line) => Assert.Equal("", AddressesIn(line));

    private static string AddressesIn(string line)
    {
        List<string> found = [];
        for (var finder = new AddressFinder(Encoding.UTF8.GetBytes(line)); finder.MoveNext(); )
            found.Add(finder.Current.ToString());
        return string.Join(' ', found);
    }
}
