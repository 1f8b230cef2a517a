using System.Text;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>How many rows have some values of the counted fields. Each is JSON, or empty if it is unknown.</summary>
internal sealed record TallyRow(byte[][] Values, long Rows);

/// <summary>Counts the rows that have each value of some fields.</summary>
internal sealed class Tally(FieldList fields) : RowSink
{
    // JSON has no bare line break.
    private const char BetweenValues = '\n';

    private readonly ByteBuffer _key = new();
    private KeyCounter _counts = new();

    public string[] Names => Array.ConvertAll(fields.ToArray(), each => each.Name);

    /// <summary>How many rows were counted.</summary>
    public long Rows { get; private set; }

    /// <summary>How many counts there are.</summary>
    public int Length => _counts.Count;

    /// <summary>The counts, most first.</summary>
    public IEnumerable<TallyRow> Counts =>
        _counts.MostFirst().Select(each => new TallyRow(ValuesIn(each.Key.Span), each.Count));

    public override void Add(RowBatch batch, in Row row, in Summary summary)
    {
        if (row.Role is not (RowRole.WithAddress or RowRole.WithoutAddress))
            return;

        _key.Clear();
        for (var i = 0; i < fields.Count; i++)
            _key.Append(summary[fields[i]]).Append(BetweenValues);

        _counts.Add(_key.Span[..^1]);
        Rows++;
    }

    /// <summary>Forgets the counts, and so frees their memory.</summary>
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
        foreach (var range in key.Split((byte)BetweenValues))
            values[index++] = key[range].ToArray();
        return values;
    }
}
