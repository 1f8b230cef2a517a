using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using FastGeo.Mmdb.Addresses;

namespace FastGeo.Mmdb;

/// <summary>An IPv4 or IPv6 address that parses, masks and prints without allocating.</summary>
public readonly record struct MmdbAddress
{
    /// <summary>The most bytes that <see cref="Format"/> writes.</summary>
    public const int MaxTextLength = 39;

    // The bits are aligned left for both families, so that bit N of a prefix is in the same place in each.
    internal MmdbAddress(ulong high, ulong low, bool isIPv6)
    {
        High = high;
        Low = low;
        IsIPv6 = isIPv6;
    }

    /// <summary>Reads 4 or 16 bytes in network order.</summary>
    /// <exception cref="MmdbAddressException">There are neither 4 nor 16 bytes.</exception>
    public MmdbAddress(ReadOnlySpan<byte> bytes) =>
        this = bytes.Length switch
        {
            4 => FromIPv4(BinaryPrimitives.ReadUInt32BigEndian(bytes)),
            16 => new(
                BinaryPrimitives.ReadUInt64BigEndian(bytes),
                BinaryPrimitives.ReadUInt64BigEndian(bytes[8..]),
                isIPv6: true
            ),
            _ => throw new MmdbAddressException($"An IP address has 4 or 16 bytes, not {bytes.Length}."),
        };

    /// <summary>Converts an <see cref="IPAddress"/>, dropping its zone.</summary>
    public MmdbAddress(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out var length);
        this = new(bytes[..length]);
    }

    /// <summary>Whether this is an IPv6 address. <c>::ffff:1.2.3.4</c> is one; see <see cref="Unmap"/>.</summary>
    public bool IsIPv6 { get; }

    internal ulong High { get; }

    internal ulong Low { get; }

    /// <summary>
    /// Parses an address as <see cref="TryParse(ReadOnlySpan{byte}, out MmdbAddress, out string)"/> does.
    /// </summary>
    /// <exception cref="MmdbAddressException">The text is not an address.</exception>
    public static MmdbAddress Parse(ReadOnlySpan<char> text) =>
        TryParse(text, out var address, out var problem) ? address : throw new MmdbAddressException(problem);

    /// <summary>
    /// Parses an address, allowing surrounding whitespace, brackets, a port or a zone ID. Ambiguous forms that other
    /// parsers read as a different address (<c>1.2</c>, <c>0x7f.1</c>, <c>010.1.1.1</c>) are rejected.
    /// </summary>
    /// <param name="utf8">The text.</param>
    /// <param name="address">The address, on success.</param>
    /// <param name="problem">A sentence that names the cause, on failure. It never quotes the text.</param>
    public static bool TryParse(
        ReadOnlySpan<byte> utf8,
        out MmdbAddress address,
        [NotNullWhen(false)] out string? problem
    )
    {
        problem = AddressParser.Parse(utf8, out address);
        return problem is null;
    }

    /// <inheritdoc cref="TryParse(ReadOnlySpan{byte}, out MmdbAddress, out string)"/>
    public static bool TryParse(
        ReadOnlySpan<char> text,
        out MmdbAddress address,
        [NotNullWhen(false)] out string? problem
    )
    {
        Span<byte> utf8 = stackalloc byte[256];
        if (Encoding.UTF8.TryGetBytes(text.Trim(), utf8, out var length))
            return TryParse(utf8[..length], out address, out problem);
        address = default;
        problem = AddressParser.NotAnAddress;
        return false;
    }

    /// <summary>
    /// Returns the IPv4 address inside <c>::ffff:a.b.c.d</c>. Any other address is returned unchanged.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbAddress Unmap() => IsIPv6 && High == 0 && Low >> 32 == 0xFFFF ? FromIPv4((uint)Low) : this;

    /// <summary>
    /// Returns the first address of the network that contains this address and has this prefix length.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbAddress Mask(int prefixLength)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)prefixLength, IsIPv6 ? 128u : 32u, nameof(prefixLength));
        return prefixLength switch
        {
            0 => new(0, 0, IsIPv6),
            <= 64 => new(High & (ulong.MaxValue << (64 - prefixLength)), 0, IsIPv6),
            _ => new(High, Low & (ulong.MaxValue << (128 - prefixLength)), IsIPv6),
        };
    }

    /// <summary>Writes the canonical text (RFC 5952) and returns its length.</summary>
    /// <param name="utf8">
    /// A buffer of at least <see cref="MaxTextLength"/> bytes. Bytes after the text may be overwritten.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Format(Span<byte> utf8)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(utf8.Length, MaxTextLength, nameof(utf8));
        return AddressFormatter.Format(this, utf8);
    }

    /// <summary>Writes the address in network order, and returns its length: 4 or 16.</summary>
    /// <param name="bytes">A buffer of at least 4 bytes for IPv4, or 16 for IPv6.</param>
    public int WriteBytes(Span<byte> bytes)
    {
        if (!IsIPv6)
        {
            BinaryPrimitives.WriteUInt32BigEndian(bytes, (uint)(High >> 32));
            return 4;
        }

        BinaryPrimitives.WriteUInt128BigEndian(bytes, new(High, Low));
        return 16;
    }

    /// <summary>Converts to an <see cref="IPAddress"/>.</summary>
    public IPAddress ToIPAddress()
    {
        Span<byte> bytes = stackalloc byte[16];
        var length = WriteBytes(bytes);
        return new IPAddress(bytes[..length]);
    }

    /// <summary>Returns the canonical text (RFC 5952).</summary>
    public override string ToString()
    {
        Span<byte> utf8 = stackalloc byte[MaxTextLength];
        var length = Format(utf8);
        return Encoding.ASCII.GetString(utf8[..length]);
    }

    internal static MmdbAddress FromIPv4(uint bits) => new((ulong)bits << 32, 0, isIPv6: false);
}
