namespace FastGeo.Common;

/// <summary>Splits a range of addresses, as numbers, into the fewest CIDR blocks.</summary>
internal static class Cidr
{
    /// <summary>
    /// Returns the number of host bits in the largest CIDR block that starts at <paramref name="first"/> and does not
    /// go past <paramref name="last"/>.
    /// </summary>
    public static int HostBitsAt(UInt128 first, UInt128 last)
    {
        var aligned = (int)UInt128.TrailingZeroCount(first);
        var fitting = last - first == UInt128.MaxValue ? 128 : (int)UInt128.Log2(last - first + 1);
        return Math.Min(aligned, fitting);
    }

    /// <summary>
    /// Returns the last address of the CIDR block that contains the address and has this many host bits.
    /// </summary>
    public static UInt128 LastOf(UInt128 address, int hostBits) =>
        hostBits == 0 ? address : address | (UInt128.MaxValue >> (128 - hostBits));
}
