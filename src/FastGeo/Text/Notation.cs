using System.Globalization;
using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Text;

/// <summary>How times, durations and ranges are written in options, files and answers.</summary>
internal static class Notation
{
    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    public static string Of(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static string Of(DateOnly day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    /// <summary>Reads an ISO 8601 date or time. Without a zone it is UTC.</summary>
    public static bool TryParseTime(string text, out DateTimeOffset time) =>
        DateTimeOffset.TryParseExact(
            text.ToUpperInvariant(),
            TimeFormats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out time
        );

    /// <summary>Reads a whole number of seconds, minutes, hours or days, such as <c>30d</c>, up to a hundred years.</summary>
    public static bool TryParseDuration(string text, out TimeSpan duration)
    {
        var unit =
            text.Length < 2
                ? 0
                : char.ToLowerInvariant(text[^1]) switch
                {
                    's' => 1,
                    'm' => 60,
                    'h' => 3600,
                    'd' => 86400,
                    _ => 0,
                };
        var seconds =
            unit > 0 && uint.TryParse(text.AsSpan(..^1), NumberStyles.None, CultureInfo.InvariantCulture, out var count)
                ? (long)count * unit
                : 0;
        var isValid = seconds is > 0 and <= 36525L * 86400;
        duration = isValid ? TimeSpan.FromSeconds(seconds) : default;
        return isValid;
    }

    /// <summary>Reads a CIDR range or a single address, as strictly as addresses are read. Host bits are dropped.</summary>
    public static bool TryParseNetwork(ReadOnlySpan<char> text, out IPNetwork network)
    {
        network = default;
        var slash = text.IndexOf('/');
        if (!MmdbAddress.TryParse(slash < 0 ? text : text[..slash], out var address, out _))
            return false;

        var bits = address.IsIPv6 ? 128 : 32;
        var length = bits;
        if (
            slash >= 0
            && (
                !int.TryParse(
                    text[(slash + 1)..].TrimEnd(),
                    NumberStyles.None,
                    CultureInfo.InvariantCulture,
                    out length
                )
                || length > bits
            )
        )
        {
            return false;
        }

        if (length >= 96 && address.Unmap() != address)
            (address, length) = (address.Unmap(), length - 96);
        network = new(address.Mask(length).ToIPAddress(), length);
        return true;
    }
}
