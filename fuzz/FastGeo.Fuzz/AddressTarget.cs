using System.Net;
using System.Text;
using FastGeo.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Fuzz;

/// <summary>Addresses and ranges, with .NET's own parser as the oracle.</summary>
internal sealed class AddressTarget : Target
{
    public override IEnumerable<byte[]> Seeds =>
        Utf8([
            .. Fixtures.List,
            "::ffff:1.2.3.4",
            "fe80::1%eth0",
            " 1.2.3.4:80\u00a0",
            "1:2:3:4:5:6:7:8",
            "2001:218::/32",
        ]);

    public override void Check(byte[] input)
    {
        var text = Encoding.UTF8.GetString(input);
        var isAddress = MmdbAddress.TryParse(input, out var address, out var problem);
        Require(isAddress == problem is null);
        Require(isAddress == MmdbAddress.TryParse(text, out var fromText, out _));

        if (CidrBlock.TryParse(text, out var network))
            Require(CidrBlock.TryParse(network.ToString(), out var again) && again == network);

        var isTheirs = IPAddress.TryParse(text, out var theirs);
        if (!isAddress)
        {
            // .NET takes forms that are refused here on purpose, but never prints one.
            Require(!isTheirs || theirs!.ToString() != text);
            return;
        }

        Require(fromText == address);
        Require(MmdbAddress.Parse(address.ToString()) == address);
        Require(new MmdbAddress(IPAddress.Parse(address.ToString())) == address);
        Require(!isTheirs || new MmdbAddress(theirs!) == address);
    }
}
