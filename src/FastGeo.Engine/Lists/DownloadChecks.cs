using FastGeo.Addresses;
using FastGeo.Common;

namespace FastGeo.Lists;

/// <summary>Checks a downloaded list before it is used. A publisher's mistake must not change who is let in.</summary>
internal static class DownloadChecks
{
    private const int WidestIPv4Prefix = 8;
    private const int WidestIPv6Prefix = 16;

    private static readonly AddressRange[] Reserved =
    [
        .. AddressSet.Reserved.RangesOf(isIPv6: false),
        .. AddressSet.Reserved.RangesOf(isIPv6: true).Where(range => range.IsIPv6),
    ];

    /// <summary>Removes the private and reserved addresses, and counts the networks that had any.</summary>
    public static List<AddressRange> WithoutReserved(IReadOnlyList<AddressRange> networks, out int affected)
    {
        affected = 0;
        List<AddressRange> kept = new(networks.Count);
        foreach (var network in networks)
        {
            Pacer.CountItem();
            if (!network.OverlapsAny(Reserved))
            {
                kept.Add(network);
                continue;
            }

            affected++;
            IEnumerable<AddressRange> parts = [network];
            foreach (var reserved in Reserved.Where(network.Overlaps))
                parts = parts.SelectMany(part => part.Without(reserved));
            kept.AddRange(parts);
        }

        return kept;
    }

    /// <exception cref="FailureException">There is no network, or one is too wide to be believed.</exception>
    public static void RequirePlausible(List<AddressRange> networks)
    {
        if (networks.Count == 0)
            throw new FailureException("It has no public network.");
        if (networks.Exists(IsTooWide))
        {
            throw new FailureException(
                $"It has a network wider than /{WidestIPv4Prefix} or, in IPv6, /{WidestIPv6Prefix}."
            );
        }
    }

    /// <summary>
    /// Checks whether a text is the start of the previous one, cut off inside a line. HTTP cannot tell if the
    /// publisher's own file was incomplete. The last network is suspect too: <c>1.2.3.45</c> may have become
    /// <c>1.2.3.4</c>.
    /// </summary>
    public static bool IsCutShort(StoredSource source, StoredSource previous)
    {
        var last = source.Networks.Count - 1;
        var isStartOfPrevious =
            last + 1 < previous.Networks.Count && source.Networks[..last].SequenceEqual(previous.Networks[..last]);
        if (!source.EndsInMidLine || !isStartOfPrevious)
            return false;

        // Some publishers never end their last line, so for them a whole last network is no sign of damage.
        var (ending, expected) = (source.Networks[last].ToString(), previous.Networks[last].ToString());
        return ending == expected ? !previous.EndsInMidLine : expected.StartsWith(ending, StringComparison.Ordinal);
    }

    private static bool IsTooWide(AddressRange network)
    {
        var hostBits = network.IsIPv6 ? 128 - WidestIPv6Prefix : 32 - WidestIPv4Prefix;
        return network.Last - network.First >= UInt128.One << hostBits;
    }
}
