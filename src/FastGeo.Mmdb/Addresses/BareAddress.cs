namespace FastGeo.Mmdb.Addresses;

/// <summary>Strictly parses an address that has no whitespace, brackets, port or zone ID.</summary>
internal static class BareAddress
{
    private const int Groups = 8;
    private const int GroupBits = 16;
    private const int MaxGroupDigits = 4;

    public static bool TryParseIPv4(ReadOnlySpan<byte> text, out uint bits)
    {
        if (IPv4VectorParser.CanParse(text))
            return IPv4VectorParser.TryParse(text, out bits);

        bits = 0;
        uint part = 0;
        var hasDigit = false;
        var dots = 0;
        foreach (var next in text)
        {
            if (next == '.' && hasDigit)
            {
                bits = (bits << 8) | part;
                part = 0;
                hasDigit = false;
                dots++;
                continue;
            }

            var digit = (uint)(next - '0');
            var followsLeadingZero = hasDigit && part == 0;
            part = (part * 10) + digit;
            hasDigit = true;
            if (digit > 9 || followsLeadingZero || part > byte.MaxValue)
                return false;
        }

        bits = (bits << 8) | part;
        return dots == 3 && hasDigit;
    }

    public static bool TryParseIPv6(ReadOnlySpan<byte> text, out MmdbAddress address)
    {
        address = default;

        // Groups are shifted into bits from the right. At a "::", those read so far move to the top of beforeGap.
        UInt128 beforeGap = 0;
        UInt128 bits = 0;
        var groups = 0;
        var hasGap = text.StartsWith("::"u8);
        var at = hasGap ? 2 : 0;
        while (at < text.Length && groups < Groups)
        {
            var start = at;
            var limit = Math.Min(text.Length, start + MaxGroupDigits);
            uint group = 0;
            for (; at < limit && char.IsAsciiHexDigit((char)text[at]); at++)
                group = (group << 4) | HexValue(text[at]);
            if (at == start)
                return false;

            // The last two groups may be written as an IPv4 address.
            if (at < text.Length && text[at] == '.')
            {
                if (!TryParseIPv4(text[start..], out var tail))
                    return false;
                bits = (bits << (2 * GroupBits)) | tail;
                groups += 2;
                at = text.Length;
                break;
            }

            bits = (bits << GroupBits) | group;
            groups++;
            if (at == text.Length)
                break;
            if (text[at] != ':' || at + 1 == text.Length)
                return false;
            at++;

            if (text[at] == ':' && !hasGap)
            {
                beforeGap = bits << (GroupBits * (Groups - groups));
                bits = 0;
                hasGap = true;
                at++;
            }
        }

        var hasAllGroups = hasGap ? groups < Groups : groups == Groups;
        if (at < text.Length || !hasAllGroups)
            return false;
        bits |= beforeGap;
        address = new((ulong)(bits >> 64), (ulong)bits, isIPv6: true);
        return true;
    }

    // In ASCII a digit's value is its low four bits. A letter has bit 6 set, and its value is nine more.
    private static uint HexValue(byte digit) => (uint)((digit & 0xF) + (9 * (digit >> 6)));
}
