using System.Text;
using System.Text.Json;
using FastGeo.Enrichment.Addresses;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>
/// Reads JSON Lines. A line that is not exactly one valid JSON object becomes a row without an address.
/// </summary>
internal static class JsonRows
{
    public static void Read(LineReader lines, TextSample start, string? column, RowQueue queue)
    {
        var json = new JsonAddresses();
        var sample = TextFile.Lines(start.WholeLines).SelectMany(line => json.StringsIn(line.Span)).ToList();
        var path = column is null ? DetectAddressPath(sample) : ValidatePath(column, sample, start.IsWholeText);
        while (lines.TryRead(out var line))
        {
            // If the sample had no address, the first line that has one determines the path.
            path ??= DetectAddressPath(json.StringsIn(line));
            var address = path is null ? null : json.At(path, line);
            var role = TextFile.Trim(line).IsEmpty ? RowRole.EmptyLine : RowBatch.RoleFor(address);
            queue.Current.Add(line, role, address, insertAt: address is null ? 0 : line.LastIndexOf((byte)'}'));
        }
    }

    /// <summary>
    /// Checks whether a line already has a top-level <c>geo</c> member. The line must be one valid JSON object.
    /// </summary>
    public static bool HasGeoMember(ReadOnlySpan<byte> line)
    {
        if (line.IndexOf("\"geo\""u8) < 0)
            return false;

        var json = new Utf8JsonReader(TextFile.Trim(line), JsonAddresses.Options);
        json.Read();
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            if (json.ValueSpan.SequenceEqual("geo"u8))
                return true;
            json.Skip();
        }

        return false;
    }

    private static byte[]? DetectAddressPath(List<(string Path, string Text)> texts) =>
        AddressColumnDetector
            .Among(texts, "members", MessageText.Quoted)
            .Select(Encoding.UTF8.GetBytes)
            .FirstOrDefault();

    // Checks the --column path against the sample. In a log with many kinds of event, a correct path may first appear
    // after the sample. So a missing path is an error only if it is probably a typo: either the sample is the whole
    // input and has addresses at another path, or the suggested path differs only in case.
    private static byte[] ValidatePath(string path, List<(string Path, string Text)> sample, bool isWholeText)
    {
        if (sample.Exists(text => text.Path == path))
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
}
