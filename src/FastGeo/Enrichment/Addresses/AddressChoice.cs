using System.Net;
using System.Text;
using FastGeo.Addresses;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Chooses one address in a line or cell, as <c>--column</c> and <c>--after</c> say.</summary>
/// <param name="column">The value of <c>--column</c>, or null.</param>
/// <param name="after">The value of <c>--after</c>, or null.</param>
internal sealed class AddressChoice(string? column, string? after)
{
    // Enough for an IPv6 address, its port, and the text that tells whether it is a version.
    private const int MaxBytesAfterMarker = 80;

    // These ranges are reserved, but examples use them in place of public addresses.
    private static readonly AddressSet Examples = new(
        "192.0.2.0/24 198.51.100.0/24 203.0.113.0/24 2001:db8::/32 3fff::/20".Split(' ').Select(IPNetwork.Parse)
    );

    private readonly byte[]? _marker = after is null ? null : Encoding.UTF8.GetBytes(after);
    private readonly List<MmdbAddress> _found = [];

    /// <summary>The value of <c>--column</c> if it is a number. A negative number counts from the end.</summary>
    public int? Number { get; } = NumberOf(column);

    /// <summary>The name or number of a column, or the path of a member. Null if none was chosen.</summary>
    public string? Column => Number < 0 ? null : column;

    public bool IsDefault => column is null && after is null;

    /// <summary>Whether a row of a table or of JSON is searched as one text, since the choice names no column.</summary>
    public bool SearchesWholeRow => Column is null && !IsDefault;

    /// <summary>Returns the chosen address of a line of text: by default its first.</summary>
    public MmdbAddress? InLine(ReadOnlySpan<byte> line) => Find(line, Number ?? 1);

    /// <summary>Returns the address of a cell. If it has several, that is its first public one, or else its first.</summary>
    public MmdbAddress? InCell(ReadOnlySpan<byte> cell)
    {
        if (_marker is not null)
            return Find(cell, number: 1);
        if (WholeAddress.Of(cell) is { } whole)
            return whole;

        MmdbAddress? first = null;
        for (var finder = new AddressFinder(cell); finder.MoveNext(); )
        {
            if (IsPublic(finder.Current.Unmap()))
                return finder.Current;
            first ??= finder.Current;
        }

        return first;
    }

    private static bool IsPublic(MmdbAddress address) =>
        !AddressSet.Reserved.Contains(address) || Examples.Contains(address);

    private static int? NumberOf(string? column) =>
        column switch
        {
            ['-', .. var digits] when Digits.TryParse(digits, out int number) && number > 0 => -number,
            _ when Digits.TryParse(column, out int number) && number > 0 => number,
            _ => null,
        };

    // Spaces, a quote, a bracket and color codes may stand between the marker and its address.
    private static MmdbAddress? AddressAtStartOf(ReadOnlySpan<byte> text)
    {
        text = text[..Math.Min(text.Length, MaxBytesAfterMarker)].TrimStart(" \t\"'["u8);
        while (text is [0x1B, (byte)'[', .. var code] && code.TrimStart("0123456789;"u8) is [_, .. var rest])
            text = rest.TrimStart(" \t\"'["u8);

        var finder = new AddressFinder(text);
        return finder.MoveNext() && finder.CurrentStart == 0 ? finder.Current : null;
    }

    private MmdbAddress? Find(ReadOnlySpan<byte> text, int number)
    {
        _found.Clear();
        if (_marker is null)
        {
            for (var finder = new AddressFinder(text); _found.Count != number && finder.MoveNext(); )
                _found.Add(finder.Current);
        }
        else
        {
            while (_found.Count != number && text.IndexOf(_marker) is >= 0 and var at)
            {
                if (AddressAtStartOf(text[(at + _marker.Length)..]) is { } address)
                    _found.Add(address);
                text = text[(at + 1)..];
            }
        }

        var index = number > 0 ? number - 1 : _found.Count + number;
        return index >= 0 && index < _found.Count ? _found[index] : null;
    }
}
