using System.Text;
using FastGeo.Addresses;
using FastGeo.Lists;

namespace FastGeo.Fuzz;

/// <summary>
/// Lists of networks: any input gives networks or a message, however it arrives. The networks survive being stored, are
/// found in the database, and have no reserved address once a download's checks have run.
/// </summary>
internal sealed class ListTarget : Target
{
    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "# comment\nnetwork,note\n1.2.3.4\n5.6.7.9/24 ; SBL1\r\n\"8.0.0.0-8.0.0.9\",x\n9.0.0.1 - 9.0.0.5\n2a00::/16\n10.0.0.0/7",
            """{"prefixes":[{"ip":"1.2.3.0\/24"},{"2600::/32":"\u0031.1.1.1"}],"note":"\ud83d\ude00"}""",
            "{\"cidr\":\"::/0\"}\n{\"cidr\":\"0.0.0.0/0\"}\n{\"type\":\"metadata\"}\n",
            "[2001:db8::1]:8080\n::ffff:1.2.3.4\n::1-ffff::"
        );

    public override void Check(byte[] input)
    {
        var networks = NetworksOf(new MemoryStream(input));
        var trickled = NetworksOf(new Trickle(input));
        Require(networks is null ? trickled is null : trickled?.SequenceEqual(networks) == true);
        if (networks is null)
            return;

        var database = ListDatabase.Build([new(new("any"), ListNetworks.Of(networks), DateTimeOffset.UnixEpoch)]);
        foreach (var network in networks)
        {
            Require(
                AddressRange.Parse(Encoding.ASCII.GetBytes(network.ToString()), out var stored) is null
                    && stored == network
            );
            Require(database.Lookup(network.FirstAddress).Found && database.Lookup(network.LastAddress).Found);
        }

        foreach (var network in DownloadChecks.WithoutReserved(networks, out _))
        {
            Require(
                !AddressSet.Reserved.Contains(network.FirstAddress)
                    && !AddressSet.Reserved.Contains(network.LastAddress)
            );
        }
    }

    // Null if the list is refused.
    private static IReadOnlyList<AddressRange>? NetworksOf(Stream source)
    {
        try
        {
            return ListReader.Read(source).Networks;
        }
        catch (FailureException)
        {
            return null;
        }
    }
}
