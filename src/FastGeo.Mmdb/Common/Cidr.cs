namespace FastGeo.Common;

/// <summary>Splits a range of addresses, as numbers, into the fewest CIDR blocks.</summary>
internal static class Cidr
{
    /// <summary>How many host bits the largest block has that starts the range and stays inside it.</summary>
    public static int HostBitsAt(UInt128 first, UInt128 last)
    {
        var aligned = (int)UInt128.TrailingZeroCount(first);
        var fitting = last - first == UInt128.MaxValue ? 128 : (int)UInt128.Log2(last - first + 1);
        return Math.Min(aligned, fitting);
    }

    /// <summary>The last address of the block with this many host bits that an address is in.</summary>
    public static UInt128 LastOf(UInt128 address, int hostBits) =>
        hostBits == 0 ? address : address | (UInt128.MaxValue >> (128 - hostBits));
}
