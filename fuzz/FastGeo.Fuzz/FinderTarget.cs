using FastGeo.Enrichment.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Fuzz;

/// <summary>
/// Lines of text: whatever stands in front of a plain address, that address is still found, and last.
/// </summary>
internal sealed class FinderTarget : Target
{
    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "Dec 24 10:26:59 sshd[7]: from 81.2.69.142 port 22, [2001:db8::1]:443 Chrome/120.0.0.0 00:1a:2b:3c:4d:5e",
            "src:fe80::1%eth0 ::ffff:1.2.3.4:80. version=1.2.3.4 a/1.1.1.1:53 64:ff9b::1:",
            "\e[0m1.1.1.1.443 > dmz-1:2001:db8::1.80 HIER_DIRECT/2.2.2.2 UDP/3.3.3.3/5060 a#0114.4.4.4\\t::1"
        );

    public override void Check(byte[] input)
    {
        var found = AddressesIn(input);
        Require(
            AddressesIn([.. input, .. " from 81.2.69.142"u8])
                .SequenceEqual([.. found, MmdbAddress.Parse("81.2.69.142")])
        );

        Require(
            new AddressChoice(column: "-1", after: null).InLine(input) == found.Cast<MmdbAddress?>().LastOrDefault()
        );
        Require(
            new AddressChoice(column: null, after: "from").InLine([.. input, .. " from 81.2.69.142"u8]) is not null
        );

        // An IPv4 address has one spelling, so it must stand in the line as it prints.
        foreach (var address in found.Where(address => !address.IsIPv6))
            Require(input.AsSpan().IndexOf(Utf8(address.ToString()).Single()) >= 0);
    }

    private static List<MmdbAddress> AddressesIn(byte[] line)
    {
        List<MmdbAddress> found = [];
        for (var finder = new AddressFinder(line); finder.MoveNext(); )
            found.Add(finder.Current);
        return found;
    }
}
