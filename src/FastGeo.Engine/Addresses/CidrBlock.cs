using System.Globalization;
using System.Net;
using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Addresses;

/// <summary>An address and a prefix length, as in <c>81.2.69.0/24</c>. The address may have host bits set.</summary>
/// <remarks>
/// <see cref="IPNetwork.TryParse(string, out IPNetwork)"/> is not used because it parses <c>10.1/16</c> as 10.0.0.1/16,
/// and does not say why it rejects an input.
/// </remarks>
internal readonly record struct CidrBlock(MmdbAddress Address, int PrefixLength)
{
    // The bits of ::ffff:1.2.3.4 that come before the IPv4 address.
    private const int MappedPrefixLength = 96;

    public MmdbAddress FirstAddress => Address.Mask(PrefixLength);

    /// <summary>Parses a CIDR block or a single address. Returns an error message, or null on success.</summary>
    public static string? Parse(ReadOnlySpan<byte> text, out CidrBlock block)
    {
        block = default;
        var slash = text.IndexOf((byte)'/');
        if (!MmdbAddress.TryParse(slash < 0 ? text : text[..slash], out var address, out var problem))
            return problem;

        var bits = address.IsIPv6 ? 128u : 32u;
        var length = bits;
        var isNumber =
            slash < 0
            || uint.TryParse(
                text[(slash + 1)..].Trim(" \t"u8),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out length
            );
        if (!isNumber || length > bits)
            return $"The length after the / must be a number from 0 to {bits}.";

        block = new(address, (int)length);
        return null;
    }

    /// <summary>
    /// Parses the value of an option or parameter. Host bits are cleared, and IPv4-mapped IPv6 becomes IPv4.
    /// </summary>
    public static bool TryParse(string text, out IPNetwork network)
    {
        var problem = Parse(Encoding.UTF8.GetBytes(text.Trim()), out var block);
        block = block.Unmap();
        network = new(block.FirstAddress.ToIPAddress(), block.PrefixLength);
        return problem is null;
    }

    private CidrBlock Unmap() =>
        PrefixLength >= MappedPrefixLength && Address.Unmap() != Address
            ? new(Address.Unmap(), PrefixLength - MappedPrefixLength)
            : this;
}
