using FastGeo.Text;

namespace FastGeo.Lookup.Fields;

/// <summary>The ISO 3166 table, for files that have only a country's code.</summary>
internal static class Countries
{
    // Each line is "code, tab, continent, tab, name".
    private static readonly Range ContinentColumn = 3..5;
    private static readonly Range NameColumn = 6..;
    private static readonly Dictionary<int, ReadOnlyMemory<byte>> Lines = SavedText
        .Lines(Embedded.Read("countries.tsv"))
        .ToDictionary(line => Key(line.Span));

    public static ReadOnlySpan<byte> NameOf(ReadOnlySpan<byte> country) =>
        Find(country) is { IsEmpty: false } line ? SavedText.Trim(line[NameColumn]) : default;

    public static ReadOnlySpan<byte> ContinentOf(ReadOnlySpan<byte> country) =>
        Find(country) is { IsEmpty: false } line ? line[ContinentColumn] : default;

    public static ReadOnlySpan<byte> NameOfContinent(ReadOnlySpan<byte> code) =>
        code is not [var first, var second]
            ? default
            : ((char)first, (char)second) switch
            {
                ('A', 'F') => "Africa"u8,
                ('A', 'N') => "Antarctica"u8,
                ('A', 'S') => "Asia"u8,
                ('E', 'U') => "Europe"u8,
                ('N', 'A') => "North America"u8,
                ('O', 'C') => "Oceania"u8,
                ('S', 'A') => "South America"u8,
                _ => default,
            };

    private static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> code) =>
        code.Length == 2 ? Lines.GetValueOrDefault(Key(code)).Span : default;

    // Both letters in one number. The mask makes them upper case.
    private static int Key(ReadOnlySpan<byte> code) => ((code[0] << 8) | code[1]) & 0xDFDF;
}
