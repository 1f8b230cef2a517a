using System.Text;
using FastGeo.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Overrides;

/// <summary>The columns of a table that hold its networks.</summary>
/// <param name="First">The column of the network, or of a range's first address.</param>
/// <param name="Last">The column of a range's last address. It equals <paramref name="First"/> if there is none.</param>
/// <param name="Length">The column of the prefix length or mask, if that has a column of its own.</param>
internal sealed record NetworkColumns(int First, int Last, int? Length = null)
{
    // A name for networks is made of these words, with at most one other. Longer words come before their beginnings.
    private static readonly string[] NetworkWords =
    [
        .. "addresses address addr network subnet prefixes prefix cidr range block ipv4 ipv6 ip net _ - .".Split(' '),
    ];
    private static readonly string[] StartWords = ["start", "first", "from", "begin"];
    private static readonly string[] EndWords = ["end", "last", "to"];
    private static readonly string[] LengthWords = ["", "mask", "length", "len", "bits"];

    /// <summary>Finds the columns with the documented names: <c>network</c>, or <c>start_ip</c> and <c>end_ip</c>.</summary>
    public static NetworkColumns? WithStandardNames(string[] names)
    {
        if (Array.IndexOf(names, "network") is >= 0 and var network)
            return new(network, network);

        var (first, last) = (Array.IndexOf(names, "start_ip"), Array.IndexOf(names, "end_ip"));
        return first >= 0 && last >= 0 ? new(first, last) : null;
    }

    /// <summary>
    /// Finds the columns with a like name, such as <c>IP prefix</c>, or <c>Start address</c> and <c>End address</c>.
    /// Columns of ranges come before columns of single addresses.
    /// </summary>
    /// <param name="names">The header's names, normalized.</param>
    /// <param name="rows">The first rows below the header. A column counts only if it has a network in one of them.</param>
    public static List<NetworkColumns> WithLikeNames(string[] names, IReadOnlyList<string[]> rows)
    {
        var otherWords = Array.ConvertAll(names, OtherWordIn);
        var start = Array.FindIndex(otherWords, StartWords.Contains);
        var end = Array.FindIndex(otherWords, EndWords.Contains);
        var singles = Enumerable.Range(0, names.Length).Where(column => otherWords[column] is "" or "s");

        var length = Enumerable
            .Range(0, names.Length)
            .Where(column =>
                LengthWords.Contains(otherWords[column]) && rows.Any(row => LengthOf(CellOf(row, column)) > 0)
            )
            .Cast<int?>()
            .FirstOrDefault();

        var found = singles
            .Where(column => column != length)
            .Select(column => new NetworkColumns(column, column, length));
        if (start >= 0 && end >= 0)
            found = found.Append(new(start, end));
        return
        [
            .. found
                .Where(columns => rows.Count == 0 || rows.Any(columns.HoldNetworkIn))
                .OrderByDescending(columns => rows.Any(columns.HoldRangeIn)),
        ];
    }

    public bool Contains(int column) => column == First || column == Last || column == Length;

    /// <summary>Whether a row has a network in these columns, even one with host bits set.</summary>
    public bool HoldNetworkIn(string[] row) =>
        First == Last
            ? AddressRange.ParseClearingHostBits(CellOf(row, First), out _) is null
            : ParsePair(CellOf(row, First), CellOf(row, Last), out _) is null;

    /// <summary>Parses the row's network. Returns an error message, or null on success.</summary>
    public string? Parse(TableRow row, out AddressRange range)
    {
        if (First == Last && Length is null)
            return AddressRange.Parse(row.Cell(First), out range);

        // Cell reuses its buffer, so copy the first cell before reading the second.
        var cell = row.Cell(First);
        Span<byte> first = stackalloc byte[Math.Min(cell.Length, RowLayout.MaxCellBytes)];
        cell[..first.Length].CopyTo(first);
        return Length is { } length
            ? ParseWithLength(first, row.Cell(length), out range)
            : ParsePair(first, row.Cell(Last), out range);
    }

    // Returns what is left of a name without the words for networks: "start" for "ip_range_start".
    private static string? OtherWordIn(string name) =>
        name.Any(char.IsAsciiLetter) && name.Length > 1
            ? NetworkWords.Aggregate(name, (rest, word) => rest.Replace(word, ""))
            : null;

    private static byte[] CellOf(string[] row, int column) =>
        Encoding.UTF8.GetBytes(row.ElementAtOrDefault(column) ?? "");

    // Address managers write each end of a range with the length of the subnet that the range lies in.
    private static string? ParsePair(ReadOnlySpan<byte> first, ReadOnlySpan<byte> last, out AddressRange range) =>
        AddressRange.Parse(WithoutLength(first), WithoutLength(last), allowNumbers: true, out range);

    private static ReadOnlySpan<byte> WithoutLength(ReadOnlySpan<byte> text) =>
        text.IndexOf((byte)'/') is > 0 and var slash && CidrBlock.Parse(text, out _) is null ? text[..slash] : text;

    private static string? ParseWithLength(
        ReadOnlySpan<byte> network,
        ReadOnlySpan<byte> length,
        out AddressRange range
    )
    {
        if (length.IsEmpty || network.ContainsAny("/-"u8))
            return AddressRange.Parse(network, out range);

        range = default;
        return LengthOf(length) is { } bits
            ? AddressRange.Parse([.. network, .. Encoding.ASCII.GetBytes($"/{bits}")], out range)
            : "Its length must be like 24 or 255.255.255.0.";
    }

    // Reads "24", "/24" or "255.255.255.0".
    private static int? LengthOf(ReadOnlySpan<byte> text)
    {
        if (byte.TryParse(text.TrimStart((byte)'/'), out var length))
            return length;
        if (!text.StartsWith("255."u8) || AddressRange.Parse(text, out var mask) is not null)
            return null;

        var hostMask = ~(uint)mask.First;
        return uint.IsPow2(hostMask + 1) ? (int)uint.LeadingZeroCount(hostMask) : null;
    }

    private bool HoldRangeIn(string[] row) => First != Last || CellOf(row, First).AsSpan().ContainsAny("/-"u8);
}
