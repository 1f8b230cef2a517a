using System.Text;
using System.Text.Json;
using FastGeo.Enrichment.Addresses;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>
/// Reads JSON Lines. A line that is not exactly one valid JSON object becomes a row without an address.
/// </summary>
internal sealed class JsonRows(AddressChoice choice, RowQueue queue, InputWarnings warnings)
{
    private readonly JsonAddresses _json = new(choice);
    private readonly AddressColumn<string> _detector = new("member", MessageText.Quoted, warnings);
    private byte[]? _path;

    public void Read(LineReader lines, TextSample start)
    {
        var sample = TextFile.Lines(start.WholeLines).SelectMany(line => _json.StringsIn(line.Span)).ToList();
        if (choice.Column is { } path)
            _path = ValidatePath(path, sample, start.IsWholeText);
        else if (choice.IsDefault)
            Detect(sample);

        while (lines.Read())
        {
            var line = lines.Row.Span;
            var address = AddressOf(line);
            var role = TextFile.Trim(line).IsEmpty ? RowRole.EmptyLine : RowBatch.RoleFor(address);
            queue.Current.Add(line, role, address, insertAt: address is null ? 0 : line.LastIndexOf((byte)'}'));
        }
    }

    /// <summary>
    /// Checks whether a line already has a top-level member of a name. The line must be one valid JSON object.
    /// </summary>
    public static bool HasMember(ReadOnlySpan<byte> line, ReadOnlySpan<byte> quotedName)
    {
        if (line.IndexOf(quotedName) < 0)
            return false;

        var json = new Utf8JsonReader(TextFile.Trim(line), JsonAddresses.Options);
        json.Read();
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            if (json.ValueSpan.SequenceEqual(quotedName[1..^1]))
                return true;
            json.Skip();
        }

        return false;
    }

    // Checks the --column path against the sample. In a log with many kinds of event, a correct path may first appear
    // after the sample. So a missing path is an error only if it is probably a typo: either the sample is the whole
    // input and has addresses at another path, or the suggested path differs only in case.
    private static byte[] ValidatePath(string path, List<(string Path, string Text)> sample, bool isWholeText)
    {
        if (sample.Exists(text => text.Path == path || text.Path == $"{path}.0"))
            return Encoding.UTF8.GetBytes(path);

        var holders = sample.Where(text => WholeAddress.Is(text.Text)).Select(text => text.Path).Distinct().ToList();
        var nested = holders.Find(holder => holder.EndsWith($".{path}", StringComparison.OrdinalIgnoreCase));
        var suggestion = nested ?? Spelling.Nearest(path, holders) ?? (isWholeText ? holders.FirstOrDefault() : null);
        var isTypo = isWholeText || path.Equals(suggestion, StringComparison.OrdinalIgnoreCase);
        return suggestion is not null && isTypo
            ? throw new UsageException(
                $"No line has text at {MessageText.Quoted(path)}. Did you mean {MessageText.Quoted(suggestion)}?"
            )
            : Encoding.UTF8.GetBytes(path);
    }

    private MmdbAddress? AddressOf(ReadOnlySpan<byte> line)
    {
        if (choice.SearchesWholeRow)
            return _json.IsObject(line) ? choice.InLine(line) : null;

        var address = AtPath(line);
        if (address is not null || !choice.IsDefault || _detector.IsSettled)
            return address;

        // The first lines had no member for addresses, so this line may be the first to show it.
        Detect(_json.StringsIn(line));
        return AtPath(line);
    }

    private MmdbAddress? AtPath(ReadOnlySpan<byte> line) => _path is null ? null : _json.At(_path, line);

    private void Detect(List<(string Path, string Text)> texts)
    {
        foreach (var path in _detector.Detect(texts))
            _path = Encoding.UTF8.GetBytes(path);
    }
}
