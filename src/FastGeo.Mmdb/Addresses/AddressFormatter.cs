using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Addresses;

/// <summary>Prints addresses in the canonical form of RFC 5952.</summary>
internal static class AddressFormatter
{
    private const int Groups = 8;

    // The text of each number from 0 to 255, followed by a dot. The low 32 bits hold the characters, little-endian, and
    // the high 32 bits hold the number of characters.
    private static readonly ulong[] Parts = [.. Enumerable.Range(0, 256).Select(Part)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Format(MmdbAddress address, Span<byte> text) =>
        address.IsIPv6 ? FormatIPv6(address, text) : FormatIPv4((uint)(address.High >> 32), text);

    private static int FormatIPv4(uint bits, Span<byte> text)
    {
        var parts = Parts;
        var length = 0;
        for (var shift = 24; shift >= 0; shift -= 8)
        {
            var part = parts[(byte)(bits >> shift)];
            BinaryPrimitives.WriteUInt32LittleEndian(text[length..], (uint)part);
            length += (int)(part >> 32);
        }

        return length - 1;
    }

    private static int FormatIPv6(MmdbAddress address, Span<byte> text)
    {
        if (!address.Unmap().IsIPv6)
        {
            var prefix = "::ffff:"u8;
            prefix.CopyTo(text);
            return prefix.Length + FormatIPv4((uint)address.Low, text[prefix.Length..]);
        }

        var (gapStart, gapLength) = FindGap(address);
        if (gapLength < 2)
            return FormatGroups(address, 0, Groups, text);

        var length = FormatGroups(address, 0, gapStart, text);
        "::"u8.CopyTo(text[length..]);
        length += 2;
        return length + FormatGroups(address, gapStart + gapLength, Groups, text[length..]);
    }

    // Finds the longest run of zero groups. On a tie, the first run wins.
    private static (int Start, int Length) FindGap(MmdbAddress address)
    {
        (int Start, int Length) longest = default;
        var run = 0;
        for (var index = 0; index < Groups; index++)
        {
            run = Group(address, index) == 0 ? run + 1 : 0;
            if (run > longest.Length)
                longest = (index - run + 1, run);
        }

        return longest;
    }

    private static int FormatGroups(MmdbAddress address, int start, int end, Span<byte> text)
    {
        var length = 0;
        for (var index = start; index < end; index++)
        {
            if (index > start)
            {
                text[length] = (byte)':';
                length++;
            }

            // Four bits make a digit, and leading zeros are left out.
            var group = Group(address, index);
            for (var shift = BitOperations.Log2(group) & ~3; shift >= 0; shift -= 4)
            {
                var digit = (int)(group >> shift) & 0xF;
                text[length] = "0123456789abcdef"u8[digit];
                length++;
            }
        }

        return length;
    }

    private static uint Group(MmdbAddress address, int index)
    {
        var half = index < Groups / 2 ? address.High : address.Low;
        return (ushort)(half >> (48 - (16 * (index & 3))));
    }

    private static ulong Part(int number)
    {
        Span<byte> text = stackalloc byte[sizeof(uint)];
        number.TryFormat(text, out var digits, default, CultureInfo.InvariantCulture);
        text[digits] = (byte)'.';
        return ((ulong)(digits + 1) << 32) | BinaryPrimitives.ReadUInt32LittleEndian(text);
    }
}
