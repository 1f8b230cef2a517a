using System.Text;
using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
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
    private const int MaxLogLines = 500;

    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "\uFEFFTitle\r\n\r\nname;ip\r\n\"a\r\n\"\"b\";6.6.6.6\r\nshort\r\n",
            "#Fields: n c-ip agent\n1 6.6.6.6 \"a b\"\n#fields\tip\n#types\taddr\n::1\n",
            "ip|agent\n6.6.6.6|\"a\n-|b\"\n::1|\"c\nd\"\n",
            "n ip\n1 6.6.6.6\n",
            "{\"Records\":[{\"ip\":[\"::1\"]},{\"ip\":\"from ::1, 1.1.1.1\"}]}",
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
        foreach (var choice in (AddressChoice[])[new(null, null), new("2", null), new("ip", null), new("-1", "from")])
        {
            if (RowsOf(input, choice) is { } rows)
                Require(rows.Span.SequenceEqual(expected));
        }

        RequireEachLineIsARow(input);
    }

    // The input's lines become the free text of a bar-separated log, in which every row has an address.
    private static void RequireEachLineIsARow(byte[] input)
    {
        var texts = Encoding.Latin1.GetString(input).Replace('|', '/').Split('\n');
        var log = string.Concat(texts.Take(MaxLogLines).Select(text => $"6.6.6.6|{text}\n"));
        var queue = new RowQueue();
        Read(Encoding.Latin1.GetBytes($"ip|agent\n{log}"), InputKind.Table, new("ip", null), queue);
        var placed = queue.Receive().Sum(batch => batch.Rows.ToArray().Count(row => row.Role == RowRole.WithAddress));
        Require(placed == Math.Min(texts.Length, MaxLogLines));
    }

    private static void Read(byte[] input, InputKind? kind, AddressChoice choice, RowQueue queue) =>
        new InputReader(kind, choice, queue, warn: _ => { }).ReadAll([new("input", () => new MemoryStream(input))]);

    // Null if the input is refused.
    private static ByteBuffer? RowsOf(byte[] input, AddressChoice choice)
    {
        var queue = new RowQueue();
        try
        {
            Read(input, kind: null, choice, queue);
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
