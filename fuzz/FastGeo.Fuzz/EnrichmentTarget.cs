using FastGeo.Enrichment.Rows;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Fuzz;

/// <summary>
/// Inputs to enrich: whatever kind one is taken for, its rows together are the input, or it is refused.
/// </summary>
internal sealed class EnrichmentTarget : Target
{
    // Longer inputs would fill the queue, which no other thread empties here.
    private const int MaxLength = 16 * 1024;

    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "\uFEFFTitle\r\n\r\nname;ip\r\n\"a\r\n\"\"b\";6.6.6.6\r\nshort\r\n",
            "#Fields: a\n1\t2001:218::1\t-\n2|x,y\n",
            "{\"a\":{\"b.c\":[\"\\u0036.6.6.6\"]},\"d\":1}\n{\"broken\n",
            "6.6.6.6 - - \"GET / HTTP/1.1\" \"(KHTML, like Gecko)\"\rfrom ::1"
        );

    public override void Check(byte[] input)
    {
        if (input.Length > MaxLength || input is [0x1F, ..])
            return;

        var text = TextFile.AppendAsUtf8(input, new()).AsSpan();
        var expected = text.StartsWith(TextSample.Bom) ? text[TextSample.Bom.Length..] : text;
        foreach (var column in (string?[])[null, "2", "ip"])
        {
            if (RowsOf(input, column) is { } rows)
                Require(rows.Span.SequenceEqual(expected));
        }
    }

    // Null if the input is refused.
    private static ByteBuffer? RowsOf(byte[] input, string? column)
    {
        var queue = new RowQueue();
        try
        {
            new InputReader(kind: null, column, queue).ReadAll([new("input", () => new MemoryStream(input))]);
        }
        catch (FailureException)
        {
            return null;
        }

        var rows = new ByteBuffer();
        foreach (var batch in queue.Receive())
        {
            foreach (var row in batch.Rows)
                rows.Append(batch.Bytes[row.Start..row.InsertAt]).Append(batch.Bytes[row.InsertAt..row.End]);
        }

        return rows;
    }
}
