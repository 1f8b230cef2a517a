using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Formatting;

namespace FastGeo.Networks;

/// <summary>Writes ranges as the fewest CIDR blocks, a part at a time.</summary>
internal sealed class NetworkWriter(NetworkQuery query, FoundRanges[] found, ByteBuffer output)
{
    private const int PartBytes = 56 * 1024;

    /// <summary>
    /// Writes the list in parts. Each iteration fills the output to about <see cref="PartBytes"/>, and yields the
    /// output's length.
    /// </summary>
    public IEnumerable<int> Parts()
    {
        var format = query.Format;
        foreach (var ranges in found)
        {
            var isIPv6 = ranges.IsIPv6;
            var beforeEach = Filled(format.BeforeEach, isIPv6);
            output.Append(Filled(format.Head + (ranges.Count > 0 ? format.Opening : ""), isIPv6));
            foreach (var range in ranges.InOrder())
            {
                Pacer.CountItem();
                WriteBlocks(range, isIPv6, beforeEach);
                if (output.Length >= PartBytes)
                    yield return output.Length;
            }

            output.Append(Filled((ranges.Count > 0 ? format.Closing : "") + format.Foot, isIPv6));
        }
    }

    private string Filled(string template, bool isIPv6) =>
        template
            .Replace("FAMILY", isIPv6 ? query.Format.Families.IPv6 : query.Format.Families.IPv4)
            .Replace("SET", query.SetNameFor(isIPv6));

    private void WriteBlocks(AddressRange range, bool isIPv6, string beforeEach)
    {
        var bits = isIPv6 ? 128 : 32;
        var first = range.First;
        while (true)
        {
            var hostBits = Math.Min(Cidr.HostBitsAt(first, range.Last), bits - query.Format.MinPrefixLength);
            output.Append(beforeEach).Append(AddressBits.ToAddress(first, isIPv6));
            output.Append('/').AppendNumber(bits - hostBits).Append(query.Format.AfterEach).Append('\n');

            var last = Cidr.LastOf(first, hostBits);
            if (last == range.Last)
                return;
            first = last + 1;
        }
    }
}
