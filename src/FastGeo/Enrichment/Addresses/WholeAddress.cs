using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Enrichment.Addresses;

/// <summary>
/// Parses a cell or JSON string that consists of exactly one address, by the same rules as <c>lookup</c>.
/// </summary>
internal static class WholeAddress
{
    public static MmdbAddress? Of(ReadOnlySpan<byte> text) =>
        MmdbAddress.TryParse(text, out var address, out _) ? address : null;

    /// <summary>Whether a text has an address in it, alone or among other words.</summary>
    public static bool IsIn(string text) => Is(text) || AddressFinder.First(Encoding.UTF8.GetBytes(text)) is not null;

    public static bool Is(string text) => MmdbAddress.TryParse(text, out _, out _);
}
