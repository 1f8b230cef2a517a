using System.Text;
using FastGeo.Files;
using FastGeo.Parsing;

namespace FastGeo.Fields;

/// <summary>The ISO 3166 country table, which fills in details for records that have only a country code.</summary>
internal static class Countries
{
    // Each line is "code, tab, continent, tab, name".
    private static readonly Range ContinentColumn = 3..5;
    private static readonly Range NameColumn = 6..;
    private static readonly Dictionary<int, ReadOnlyMemory<byte>> Lines = TextFile
        .Lines(EmbeddedFiles.Read(typeof(Countries).Assembly, "countries.tsv"))
        .ToDictionary(line => Key(line.Span));

    // The 27 member states, and their territories that have separate country codes. This matches GeoLite2.
    private static readonly HashSet<int> EuropeanUnion =
    [
        .. "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK AX GF GP MF MQ RE YT"
            .Split(' ')
            .Select(code => Key([(byte)code[0], (byte)code[1]])),
    ];

    public static IEnumerable<(string Code, string Name)> All =>
        from line in Lines.Values
        let code = line[..2]
        select (Encoding.ASCII.GetString(code.Span), Encoding.UTF8.GetString(NameOf(code.Span)));

    public static IEnumerable<string> ContinentCodes =>
        Lines
            .Values.Select(line => Encoding.ASCII.GetString(line.Span[ContinentColumn]))
            .Distinct()
            .Order(StringComparer.Ordinal);

    public static IEnumerable<string> ContinentNames =>
        ContinentCodes.Select(code => Encoding.ASCII.GetString(NameOfContinent(Encoding.ASCII.GetBytes(code))));

    public static bool IsTwoLetters(ReadOnlySpan<byte> text) =>
        text is [var first, var second] && char.IsAsciiLetter((char)first) && char.IsAsciiLetter((char)second);

    /// <summary>Returns the country code in upper case, or an empty span if the text is not a known code.</summary>
    public static ReadOnlySpan<byte> CodeOf(ReadOnlySpan<byte> text)
    {
        var line = Find(IsTwoLetters(text) && Key(text) == Key("UK"u8) ? "GB"u8 : text);
        return line.IsEmpty ? default : line[..2];
    }

    /// <summary>Returns the continent code in upper case, or an empty span if the text is not a known code.</summary>
    public static ReadOnlySpan<byte> ContinentCodeOf(ReadOnlySpan<byte> text)
    {
        var codes = "AFANASEUNAOCSA"u8;
        for (var at = 0; at < codes.Length && IsTwoLetters(text); at += 2)
        {
            if (Key(text) == Key(codes[at..]))
                return codes.Slice(at, 2);
        }

        return default;
    }

    public static ReadOnlySpan<byte> TrueIfInEuropeanUnion(ReadOnlySpan<byte> country) =>
        IsTwoLetters(country) && EuropeanUnion.Contains(Key(country)) ? "true"u8 : default;

    public static ReadOnlySpan<byte> NameOf(ReadOnlySpan<byte> country) =>
        Find(country) is { IsEmpty: false } line ? TextFile.Trim(line[NameColumn]) : default;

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
        IsTwoLetters(code) ? Lines.GetValueOrDefault(Key(code)).Span : default;

    // Packs both letters into one number. The mask converts them to upper case.
    private static int Key(ReadOnlySpan<byte> code) => ((code[0] << 8) | code[1]) & 0xDFDF;
}
