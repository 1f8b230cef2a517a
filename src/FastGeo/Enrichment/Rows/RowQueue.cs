using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace FastGeo.Enrichment.Rows;

/// <summary>
/// Passes rows, in order, from the thread that reads them to the thread that looks them up. A fixed number of batches
/// is reused, which bounds the memory.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The reading thread may be blocked on a pipe until the process ends."
)]
internal sealed class RowQueue
{
    private const int SpareBatches = 3;

    private readonly BlockingCollection<RowBatch> _filled = [];
    private readonly BlockingCollection<RowBatch> _empty = [];

    public RowQueue()
    {
        for (var i = 0; i < SpareBatches; i++)
            _empty.Add(new());
    }

    /// <summary>The batch that the reader is filling.</summary>
    public RowBatch Current { get; private set; } = new();

    /// <summary>Whether no filled batch is ready, so that the consumer would have to wait for the next one.</summary>
    public bool IsDrained => _filled.Count == 0;

    /// <summary>
    /// Sends the current batch to the consumer, unless it is empty. Blocks until a spare batch is available.
    /// </summary>
    public void Send()
    {
        var sent = Current;
        if (sent.Rows.IsEmpty)
            return;

        Current = _empty.Take();
        Current.Kind = sent.Kind;
        Current.HadBom = sent.HadBom;
        _filled.Add(sent);
    }

    public void Complete()
    {
        _filled.Add(Current);
        _filled.CompleteAdding();
    }

    /// <summary>Yields the batches as they arrive. Each batch is valid until the next one is requested.</summary>
    public IEnumerable<RowBatch> Receive()
    {
        foreach (var batch in _filled.GetConsumingEnumerable())
        {
            yield return batch;
            batch.Clear();
            _empty.Add(batch);
        }
    }
}
