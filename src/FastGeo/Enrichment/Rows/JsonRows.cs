using System.Text;
using System.Text.Json;
using FastGeo.Enrichment.Addresses;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads JSON Lines. A line that is not one whole object has no address.</summary>
internal static class JsonRows
{
    public static void Read(LineReader lines, TextSample start, string? column, RowQueue queue)
    {
        var json = new JsonAddresses();
        var sample = TextFile.Lines(start.WholeLines).SelectMany(line => json.TextsIn(line.Span)).ToList();
        var path = column is null ? PathAmong(sample) : Checked(column, sample, start.IsWholeText);
        while (lines.TryRead(out var line))
        {
            // Where the first lines have no address, the first that does decides.
            path ??= PathAmong(json.TextsIn(line));
            var address = path is null ? null : json.At(path, line);
            var role = TextFile.Trim(line).IsEmpty ? RowRole.EmptyLine : RowBatch.RoleFor(address);
            queue.Current.Add(line, role, address, gap: address is null ? 0 : line.LastIndexOf((byte)'}'));
        }
    }

    /// <summary>Whether a line, which must be one whole object, has the member that it is to gain.</summary>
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

    private static byte[]? PathAmong(List<(string Path, string Text)> texts) =>
        AddressHolder.Among(texts, "members", MessageText.Quoted).Select(Encoding.UTF8.GetBytes).FirstOrDefault();

    // In a log of many kinds of event, a path may first appear far down. So only a likely slip is refused.
    private static byte[] Checked(string path, List<(string Path, string Text)> sample, bool isWholeText)
    {
        if (sample.Exists(text => text.Path == path))
            return Encoding.UTF8.GetBytes(path);

        var holders = sample.Where(text => WholeAddress.Is(text.Text)).Select(text => text.Path).Distinct().ToList();
        var nested = holders.Find(holder => holder.EndsWith($".{path}", StringComparison.OrdinalIgnoreCase));
        var meant = nested ?? Spelling.Nearest(path, holders) ?? (isWholeText ? holders.FirstOrDefault() : null);
        var isTypo = isWholeText || path.Equals(meant, StringComparison.OrdinalIgnoreCase);
        return meant is not null && isTypo
            ? throw new UsageException(
                $"No line has text at {MessageText.Quoted(path)}. Did you mean {MessageText.Quoted(meant)}?"
            )
            : Encoding.UTF8.GetBytes(path);
    }
}
