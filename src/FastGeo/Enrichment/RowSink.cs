using FastGeo.Enrichment.Rows;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>What becomes of the rows: they are written out, or counted.</summary>
internal abstract class RowSink
{
    /// <summary>Takes a row. One that has no address comes with the default summary.</summary>
    public abstract void Add(RowBatch batch, in Row row, in Summary summary);

    /// <summary>What the user should know of the rows so far.</summary>
    public virtual IEnumerable<string> Warnings => [];
}
