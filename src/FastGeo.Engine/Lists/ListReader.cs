using System.Buffers;
using System.Text;
using System.Text.Json;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>Reads any publisher's list of networks: JSON, JSON Lines, or text with a network at the start of each line.</summary>
internal sealed class ListReader
{
    public const int MaxBytes = 100 << 20;
    public const int MaxNetworks = 2_000_000;

    // Longer than a range of two IPv6 addresses, even if it is written with JSON's escapes.
    private const int MaxJsonStringBytes = 256;

    private static readonly SearchValues<byte> Separators = SearchValues.Create(" \t,;#"u8);
    private static readonly SearchValues<byte> NetworkCharacters = SearchValues.Create(
        "0123456789abcdefABCDEF.:/-\""u8
    );
    private static readonly JsonReaderOptions LenientJson = new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private readonly List<AddressRange> _networks = [];
    private long _line;
    private int _badLines;
    private (long Line, string Cause)? _firstBadLine;
    private long? _firstLineWithTwo;
    private (long Line, string Cause)? _header;

    private ListReader() { }

    /// <summary>The networks in the order of the source, with any duplicates.</summary>
    public IReadOnlyList<AddressRange> Networks => _networks;

    /// <summary>Whether the source is text whose last line has no line break.</summary>
    public bool EndsInMidLine { get; private set; }

    /// <summary>Whether that unfinished last line is only the start of a network, such as <c>1.2.</c></summary>
    public bool EndsInPartialNetwork { get; private set; }

    /// <summary>What was skipped. Each warning starts with a line number.</summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            if (_firstBadLine is var (line, cause))
                yield return $"line {line}: {cause} {_badLines} line(s) with no network were skipped.";
            if (_firstLineWithTwo is { } lineWithTwo)
                yield return $"line {lineWithTwo}: only the first address on a line counts. Write a range as first-last.";
        }
    }

    /// <param name="source">The list, in any encoding that <see cref="TextFile"/> can read. It may be gzipped.</param>
    /// <exception cref="FailureException">The source is not a list, or is over a limit.</exception>
    public static ListReader Read(Stream source)
    {
        var text = ReadWhole(source);
        var reader = new ListReader();
        var content = TextFile.Trim(text.Span);
        if (content.IsEmpty)
            throw new FailureException("It is empty. A list with no networks still needs a line, such as a # comment.");
        if (content[0] == '<')
            throw new TableException(line: 1, "this is a web page, not a list of networks.");

        if (IsJson(content))
            reader.ReadJson(text.Span);
        else
            reader.ReadText(text);
        return reader;
    }

    /// <exception cref="FailureException">The size is over <see cref="MaxBytes"/>.</exception>
    public static void CheckSize(long bytes)
    {
        if (bytes > MaxBytes)
            throw new FailureException($"It is over the limit of {MaxBytes >> 20} MB for a list.");
    }

    private static ReadOnlyMemory<byte> ReadWhole(Stream source)
    {
        const int ReadBytes = 64 * 1024;
        var text = new ByteBuffer(2 * ReadBytes);
        try
        {
            using var unpacked = TextFile.GunzipIfNeeded(source);
            var utf8 = TextFile.AsUtf8(unpacked);
            while (utf8.Read(text.GetSpan(ReadBytes)[..ReadBytes]) is > 0 and var count)
            {
                Pacer.Checkpoint();
                text.Advance(count);
                CheckSize(text.Length);
            }
        }
        catch (InvalidDataException error)
        {
            throw new FailureException("Its gzip data is damaged or cut short.", error);
        }

        return text.Span.StartsWith(TextSample.Bom) ? text.Memory[TextSample.Bom.Length..] : text.Memory;
    }

    // Text can start with a bracket too, as in [2001:db8::1]:8080.
    private static bool IsJson(ReadOnlySpan<byte> content) =>
        content[0] == '{'
        || (
            content[0] == '['
            && TextFile.Trim(content[1..]) is [] or [(byte)'"' or (byte)'{' or (byte)'[' or (byte)']', ..]
        );

    // A quick test that spares most other text the cost of being parsed.
    private static bool LooksLikeAddress(ReadOnlySpan<byte> text) =>
        text is [var first, ..]
        && (char.IsAsciiHexDigit((char)first) || first is (byte)':' or (byte)'[')
        && text.ContainsAny(".:"u8);

    private static bool TryParse(ReadOnlySpan<byte> text, out AddressRange network)
    {
        network = default;
        return LooksLikeAddress(text) && AddressRange.ParseClearingHostBits(text, out network) is null;
    }

    // Splits off a line's first cell, without any quotes around it.
    private static ReadOnlySpan<byte> FirstCellOf(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> rest)
    {
        var end = line.IndexOfAny(Separators);
        rest = end < 0 ? default : line[end..];
        return TextFile.Trim(line[..^rest.Length].Trim((byte)'"'));
    }

    // An API's error may quote the caller's own address, which must not become the whole list.
    private static bool IsErrorMember(Utf8JsonReader json) =>
        json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
        && json.ValueSpan.SequenceEqual("error"u8)
        && json.Read()
        && (
            json.TokenType == JsonTokenType.StartObject
            || (json.TokenType == JsonTokenType.String && !json.ValueSpan.IsEmpty)
        );

    // Returns the current string's text, or an empty span if it cannot be a network.
    private static ReadOnlySpan<byte> StringOf(Utf8JsonReader json, Span<byte> buffer)
    {
        if (!json.ValueIsEscaped)
            return json.ValueSpan;

        // PHP writes each slash as \/. Escapes that are not valid Unicode make CopyString throw.
        var isPlain =
            json.ValueSpan.Length <= buffer.Length && Ascii.IsValid(json.ValueSpan) && !HasSurrogate(json.ValueSpan);
        return isPlain ? buffer[..json.CopyString(buffer)] : default;
    }

    private static bool HasSurrogate(ReadOnlySpan<byte> escaped) =>
        escaped.IndexOf(@"\ud"u8) >= 0 || escaped.IndexOf(@"\uD"u8) >= 0;

    private void ReadJson(ReadOnlySpan<byte> text)
    {
        var json = new Utf8JsonReader(text, LenientJson);
        Span<byte> buffer = stackalloc byte[MaxJsonStringBytes];
        var hasStrings = false;
        try
        {
            while (json.Read())
            {
                Pacer.CountItem();
                if (json.TokenType is not (JsonTokenType.String or JsonTokenType.PropertyName))
                    continue;

                if (IsErrorMember(json))
                    throw new FailureException("It is JSON that reports an error.");

                hasStrings |= json.TokenType == JsonTokenType.String;
                if (TryParse(TextFile.Trim(StringOf(json, buffer)), out var network))
                    Add(network);
            }
        }
        catch (JsonException error)
        {
            throw new TableException(error.LineNumber + 1 ?? 1, "the JSON is damaged or cut short.");
        }

        // This is another way in which an API reports an error, as in {"message":"Try again later"}.
        if (hasStrings && _networks.Count == 0)
            throw new FailureException("It is JSON with no address or network in it.");
    }

    private void ReadText(ReadOnlyMemory<byte> text)
    {
        var isLastLinePartial = false;
        foreach (var line in TextFile.Lines(text))
        {
            Pacer.CountItem();
            _line++;
            var problem = ReadLine(TextFile.Trim(line.Span));
            if (problem is not null)
                AddBadLine(problem, line.Span);
            isLastLinePartial = problem is not null && !TextFile.Trim(line.Span).ContainsAnyExcept(NetworkCharacters);
        }

        EndsInMidLine = text.Span[^1] is not ((byte)'\n' or (byte)'\r');
        EndsInPartialNetwork = EndsInMidLine && isLastLinePartial;

        // A header alone is more likely an error message, such as "Not Found".
        if (_badLines > _networks.Count || (_header is not null && _networks.Count == 0))
            throw NotAList();
    }

    // Returns why the line is not a network, or null if it is one or is a comment.
    private string? ReadLine(ReadOnlySpan<byte> line)
    {
        if (line is [] or [(byte)'#' or (byte)';', ..])
            return null;

        var cell = FirstCellOf(line, out var rest);
        var isSpacedRange = rest.TrimStart(" \t"u8).StartsWith("-"u8);
        var next = FirstCellOf(rest.TrimStart(" \t,-"u8), out _);
        var hasSecond = TryParse(next, out _);

        AddressRange network;
        var problem =
            isSpacedRange && hasSecond
                ? AddressRange.Parse(cell, next, allowNumbers: false, out network)
                : AddressRange.ParseClearingHostBits(cell, out network);
        if (problem is not null)
            return problem;

        if (hasSecond && !isSpacedRange)
            _firstLineWithTwo ??= _line;
        Add(network);
        return null;
    }

    private void Add(AddressRange network)
    {
        // An IPv6 network such as ::/0 spans the blocks where IPv4 is stored, but says nothing about IPv4.
        if (network.IsIPv6 && network.First <= AddressRange.Mapped.Last)
            _networks.AddRange(network.WithoutIPv4());
        else
            _networks.Add(network);

        if (_networks.Count > MaxNetworks)
        {
            throw new FailureException(
                $"It is over the limit of {MessageText.Number(MaxNetworks)} networks for a list."
            );
        }
    }

    private void AddBadLine(string cause, ReadOnlySpan<byte> line)
    {
        // A header is the first line that is not a comment, unless that looks like a mistyped address.
        var isFirst = _header is null && _networks.Count + _badLines == 0;
        if (isFirst && !LooksLikeAddress(FirstCellOf(TextFile.Trim(line), out _)))
        {
            _header = (_line, cause);
            return;
        }

        _badLines++;
        _firstBadLine ??= (_line, cause);
        if (_badLines > MaxNetworks)
            throw NotAList();
    }

    private TableException NotAList()
    {
        var (line, cause) = _firstBadLine ?? _header!.Value;
        return new(line, $"{cause} Most lines do not start with a network, so this is not a list.");
    }
}
