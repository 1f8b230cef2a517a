using System.Text;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>
/// One combination of values of the counted fields, and the number of rows that have it. Each value is JSON, or empty
/// if unknown.
/// </summary>
internal sealed record TallyRow(byte[][] Values, long Rows);

/// <summary>Counts rows, grouped by the values of the given fields.</summary>
internal sealed class Tally(FieldList fields) : RowSink
{
    // Separates the values within a key. The JSON values never contain an unescaped line break.
    private const char ValueSeparator = '\n';

    private readonly ByteBuffer _key = new();
    private KeyCounter _counts = new();

    public string[] Names => Array.ConvertAll(fields.ToArray(), each => each.Name);

    /// <summary>How many rows were counted.</summary>
    public long Rows { get; private set; }

    /// <summary>The number of distinct combinations of values.</summary>
    public int Length => _counts.Count;

    /// <summary>The counts, largest first.</summary>
    public IEnumerable<TallyRow> Counts =>
        _counts.MostFirst().Select(each => new TallyRow(ValuesIn(each.Key.Span), each.Count));

    public override void Add(RowBatch batch, in Row row, in Summary summary)
    {
        if (row.Role is not (RowRole.WithAddress or RowRole.WithoutAddress))
            return;

        _key.Clear();
        for (var i = 0; i < fields.Count; i++)
            _key.Append(summary[fields[i]]).Append(ValueSeparator);

        _counts.Add(_key.Span[..^1]);
        Rows++;
    }

    /// <summary>Discards the counts to free their memory.</summary>
    public void Clear() => _counts = new();

    public void WriteCsv(ByteBuffer output, Action afterRow)
    {
        foreach (var name in Names)
            output.AppendCsvText(Encoding.UTF8.GetBytes(name)).Append(',');
        output.Append("count\n"u8);

        var unescaped = new ByteBuffer();
        foreach (var count in Counts)
        {
            foreach (var value in count.Values)
                output.AppendCsvValue(value, unescaped).Append(',');
            output.AppendNumber(count.Rows).Append('\n');
            afterRow();
        }
    }

    private byte[][] ValuesIn(ReadOnlySpan<byte> key)
    {
        var values = new byte[fields.Count][];
        var index = 0;
        foreach (var range in key.Split((byte)ValueSeparator))
            values[index++] = key[range].ToArray();
        return values;
    }
}
