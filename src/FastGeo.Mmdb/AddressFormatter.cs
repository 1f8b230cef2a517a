using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb;

/// <summary>Prints addresses in the canonical form of RFC 5952.</summary>
internal static class AddressFormatter
{
    // Each number from 0 to 255 with a dot after it, as up to four little-endian bytes, and their count above those.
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
            "::ffff:"u8.CopyTo(text);
            return 7 + FormatIPv4((uint)address.Low, text[7..]);
        }

        // The gap is the first of the longest runs of two or more zero groups.
        int gapStart = -1,
            gapLength = 1;
        for (int index = 0, run = 0; index < 8; index++)
        {
            run = Group(address, index) == 0 ? run + 1 : 0;
            if (run > gapLength)
                (gapStart, gapLength) = (index - run + 1, run);
        }

        var length = 0;
        for (var index = 0; index < 8; index++)
        {
            if (index == gapStart)
            {
                text[length++] = (byte)':';
                index += gapLength - 1;
                if (index == 7)
                    text[length++] = (byte)':';
                continue;
            }

            if (index > 0)
                text[length++] = (byte)':';
            var group = Group(address, index);
            for (var shift = BitOperations.Log2(group) & ~3; shift >= 0; shift -= 4)
                text[length++] = "0123456789abcdef"u8[(int)(group >> shift) & 0xF];
        }

        return length;
    }

    private static uint Group(MmdbAddress address, int index) =>
        (ushort)((index < 4 ? address.High : address.Low) >> (48 - (16 * (index & 3))));

    private static ulong Part(int number)
    {
        ulong text = '.',
            length = 1;
        do
        {
            (text, length) = ((text << 8) | (uint)('0' + (number % 10)), length + 1);
        } while ((number /= 10) > 0);
        return (length << 32) | text;
    }
}
