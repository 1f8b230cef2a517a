using System.Buffers.Binary;
using FastGeo.Mmdb;

namespace FastGeo.Addresses;

/// <summary>Converts between addresses and numbers: 32 bits for IPv4, and 128 bits for IPv6.</summary>
internal static class AddressBits
{
    public static UInt128 ToNumber(this MmdbAddress address)
    {
        Span<byte> bytes = stackalloc byte[16];
        var length = address.WriteBytes(bytes);
        return length == 4 ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public static MmdbAddress ToAddress(UInt128 number, bool isIPv6)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, number);
        return new(isIPv6 ? bytes : bytes[^4..]);
    }
}
