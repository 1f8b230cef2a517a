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
    /// Checks whether a text was cut off inside a line. HTTP cannot tell if the publisher's own file was incomplete,
    /// but the previous download often can.
    /// </summary>
    public static bool IsCutShort(StoredSource source, StoredSource previous)
    {
        if (!source.EndsInMidLine)
            return false;

        // Some publishers never end their last line, so for them a list that stops early is no sign of damage.
        var count = source.Networks.Count;
        var stopsEarly =
            count < previous.Networks.Count && source.Networks.SequenceEqual(previous.Networks.Take(count));
        return (stopsEarly && !previous.EndsInMidLine) || EndsInPartOfLostNetwork(source, previous);
    }

    // For example, 1.2.3.45 is gone, and the text ends in 1.2.3.4, which is new.
    private static bool EndsInPartOfLostNetwork(StoredSource source, StoredSource previous)
    {
        if (previous.Networks.Contains(source.Networks[^1]))
            return false;

        var ending = source.Networks[^1].ToString();
        return previous
            .Networks.Where(network => network.ToString().StartsWith(ending, StringComparison.Ordinal))
            .Except(source.Networks)
            .Any();
    }

    private static bool IsTooWide(AddressRange network)
    {
        var hostBits = network.IsIPv6 ? 128 - WidestIPv6Prefix : 32 - WidestIPv4Prefix;
        return network.Last - network.First >= UInt128.One << hostBits;
    }
}
