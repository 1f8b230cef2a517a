using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Formatting;

namespace FastGeo.Diffing;

/// <summary>Writes the fewest CIDR blocks that differ, as lines of <c>{"network","old","new"}</c>.</summary>
internal sealed class DifferingNetworks(ByteBuffer output, Action afterLine)
{
    // The latest difference is held back, because the next range may extend it.
    private readonly ByteBuffer _values = new();
    private (AddressRange Range, bool IsIPv6, KeyPair Keys)? _held;

    public void WriteAll(DiffSweep sweep)
    {
        while (sweep.MoveNext())
        {
            if (sweep.Keys.Differs)
                Add(sweep);
        }

        WriteHeld();
    }

    private void Add(DiffSweep sweep)
    {
        if (
            _held is var (range, isIPv6, keys)
            && (range.Last + 1, isIPv6, keys) == (sweep.Range.First, sweep.IsIPv6, sweep.Keys)
        )
        {
            _held = (range with { Last = sweep.Range.Last }, isIPv6, keys);
            return;
        }

        WriteHeld();
        _held = (sweep.Range, sweep.IsIPv6, sweep.Keys);
        _values.Clear();
        sweep.WriteValues(_values);
    }

    private void WriteHeld()
    {
        if (_held is not var (range, isIPv6, _))
            return;

        var first = range.First;
        while (true)
        {
            var hostBits = Cidr.HostBitsAt(first, range.Last);
            output.Append("{\"network\":\""u8).Append(AddressBits.ToAddress(first, isIPv6));
            output.Append('/').AppendNumber((isIPv6 ? 128 : 32) - hostBits);
            output.Append("\","u8).Append(_values.Span).Append("}\n"u8);
            afterLine();

            var last = Cidr.LastOf(first, hostBits);
            if (last == range.Last)
                return;
            first = last + 1;
        }
    }
}
