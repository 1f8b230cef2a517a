using FastGeo.Enrichment.Rows;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>The destination of the rows after lookup. A sink either writes the rows or counts them.</summary>
internal abstract class RowSink
{
    /// <summary>Adds a row. For a row without an address, the summary is <c>default</c>.</summary>
    public abstract void Add(RowBatch batch, in Row row, in Summary summary);

    /// <summary>Warnings for the user about the rows added so far.</summary>
    public virtual IEnumerable<string> Warnings => [];
}
