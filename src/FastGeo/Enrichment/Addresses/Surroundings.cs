using System.Buffers;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Judges by the text before and after it whether something that parses as an address is meant as one.</summary>
internal static class Surroundings
{
    // How far to look for a neighboring word. The bound keeps the search linear on a very long line.
    private const int MaxWordLength = 64;

    private const string Capitals = "ABCDEFGHIJKLMNOPQRSTUVWXYZ_";
    private const string Word = $"0123456789abcdefghijklmnopqrstuvwxyz{Capitals}";

    private static readonly SearchValues<byte> CapitalBytes = BytesOf(Capitals);
    private static readonly SearchValues<byte> WordBytes = BytesOf(Word);
    private static readonly SearchValues<byte> HostNameBytes = BytesOf($"{Word}.-");

    /// <summary>Whether the text ends in a letter or digit that is not part of a color code or an escape.</summary>
    public static bool EndsInWord(ReadOnlySpan<byte> text) =>
        text is [.., var last]
        && WordBytes.Contains(last)
        && !EndsInEscape(text)
        && WithoutColorCodes(text).Length == text.Length;

    public static bool StartsWithWord(ReadOnlySpan<byte> text) => text is [var first, ..] && WordBytes.Contains(first);

    /// <summary>
    /// Detects a candidate that is part of a longer name: "v1.2.3.4", an SNMP OID, or a host name such as
    /// "4.3.2.1.in-addr.arpa".
    /// </summary>
    public static bool IsPartOfName(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after) =>
        EndsInWord(before)
        || StartsWithWord(after)
        || (before is [.. var earlier, (byte)'.'] && EndsInWord(earlier))
        || (after is [(byte)'.', .. var later] && StartsWithWord(later));

    /// <summary>Detects versions such as "Chrome/120.0.0.0", "package-1.2.3.4" and "5.15.0.1-generic".</summary>
    public static bool IsVersion(ReadOnlySpan<byte> before, ReadOnlySpan<byte> candidate, ReadOnlySpan<byte> after)
    {
        // A version never has a port, so "name/1.2.3.4:80" and "UDP/1.2.3.4/5060" are addresses.
        if (StartsWithPort(after))
            return false;

        before = WithoutColorCodes(before);
        var name = before is [.. var earlier, (byte)'/' or (byte)'-'] ? LastWord(earlier) : default;
        var followsName = name is [var first, ..] && IsLetter(first);
        var isPeer = followsName && before[^1] == '/' && !candidate.EndsWith(".0"u8) && IsPeerName(before[..^1], after);
        var hasSuffix = after is [(byte)'-', var suffix, ..] && IsLetter(suffix);
        var label = LastWord(before.TrimEnd(" :=\"'"u8));
        return (followsName && !isPeer) || hasSuffix || IsWordForVersion(label);
    }

    private static SearchValues<byte> BytesOf(string ascii) =>
        SearchValues.Create([.. ascii.Select(each => (byte)each)]);

    private static bool IsLetter(byte value) => char.IsAsciiLetter((char)value);

    private static bool IsDigit(byte value) => char.IsAsciiDigit((char)value);

    // A tab or line break as a logger escapes it: "\t", or "#011" in syslog.
    private static bool EndsInEscape(ReadOnlySpan<byte> text) =>
        text is [.., (byte)'\\', (byte)'t' or (byte)'n' or (byte)'r'] or [.., (byte)'#', (byte)'0', (byte)'1', _];

    // A terminal's color code is an escape character, which loggers spell in many ways, and then text such as "[1;32m".
    private static ReadOnlySpan<byte> WithoutColorCodes(ReadOnlySpan<byte> text)
    {
        while (
            text is [.. var code, (byte)'m' or (byte)'K'] && code.TrimEnd("0123456789;"u8) is [.. var rest, (byte)'[']
        )
        {
            text = rest.TrimEnd((byte)0x1B);
        }
        return text;
    }

    private static bool StartsWithPort(ReadOnlySpan<byte> text) =>
        text switch
        {
            [(byte)':', var digit, ..] => IsDigit(digit),
            [(byte)'/', var first, var second, ..] => IsDigit(first) && IsDigit(second),
            _ => false,
        };

    // A word in capitals or a host name can introduce an address: "HIER_DIRECT/1.2.3.4", "example.com/1.2.3.4". A user
    // agent has such words too, but there they stand in quotes or brackets, or next to other products.
    private static bool IsPeerName(ReadOnlySpan<byte> throughName, ReadOnlySpan<byte> after)
    {
        var before = throughName[..(throughName.LastIndexOfAnyExcept(HostNameBytes) + 1)];
        var name = throughName[before.Length..];
        if (name.ContainsAnyExcept(CapitalBytes) && !name.Contains((byte)'.'))
            return false;

        var standsAlone =
            (before.IsEmpty || " \t,|=:"u8.Contains(before[^1])) && (after.IsEmpty || " \t,|\r\n"u8.Contains(after[0]));
        var previous = before[Math.Max(0, before.Length - MaxWordLength)..].TrimEnd((byte)' ');
        previous = previous[(previous.LastIndexOf((byte)' ') + 1)..];
        var next = after[..Math.Min(after.Length, MaxWordLength)].TrimStart((byte)' ');
        next = next.IndexOf((byte)' ') is >= 0 and var space ? next[..space] : next;
        return standsAlone && !IsPartOfUserAgent(previous) && !IsPartOfUserAgent(next);
    }

    // Matches "Safari/537.36", and the two ends of "(KHTML, like Gecko)".
    private static bool IsPartOfUserAgent(ReadOnlySpan<byte> word)
    {
        var version = word.IndexOf((byte)'/') is > 0 and var slash ? word[(slash + 1)..] : default;
        var isProduct = version is [var first, ..] && IsDigit(first) && version.Count((byte)'.') is 1 or 2;
        return isProduct || word is [(byte)'(', ..] or [.., (byte)')'];
    }

    private static bool IsWordForVersion(ReadOnlySpan<byte> word) =>
        word.EqualsIgnoreCase("rv"u8)
        || word.EqualsIgnoreCase("ver"u8)
        || (word.Length >= "version".Length && word[^"version".Length..].EqualsIgnoreCase("version"u8));

    private static ReadOnlySpan<byte> LastWord(ReadOnlySpan<byte> text) =>
        text[(text.LastIndexOfAnyExcept(WordBytes) + 1)..];
}
