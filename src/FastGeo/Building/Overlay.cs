using FastGeo.Databases;
using FastGeo.Mmdb;
using FastGeo.Networks;

namespace FastGeo.Building;

/// <summary>Lays databases over each other, and inserts the result into a writer.</summary>
internal static class Overlay
{
    private const int SegmentsPerReport = 1 << 14;

    /// <param name="files">The files, of which the earlier wins.</param>
    /// <param name="writer">Gets the networks.</param>
    /// <param name="progress">Told now and then how many runs of addresses have been done.</param>
    public static void InsertAll(IReadOnlyList<DatabaseFile> files, MmdbWriter writer, IProgress<double>? progress)
    {
        var readers = files.SelectMany(file => file.Databases).Select(each => each.Reader).ToList();
        writer.AliasesTeredo = readers.Any(EmbeddedIPv4.HasTeredoAlias);

        // One database by itself is copied as it is.
        var completesTraits = readers.Count > 1 && files.Any(file => Schemas.Of(file) == Schema.Nested);
        var merger = new RecordMerger(readers, completesTraits);
        var merged = OffsetsComparer.NewDictionary<MmdbStoredValue>();
        var sweep = new AddressSweep(readers);
        for (var count = 0L; sweep.MoveNext(); count++)
        {
            if (count % SegmentsPerReport == 0)
                progress?.Report(count);
            if (!sweep.Offsets.ContainsAnyExcept(-1))
                continue;

            if (!merged.TryGetValue(sweep.Offsets, out var record))
            {
                record = writer.Store(merger.Merge(sweep.Offsets.ToArray()));
                merged[sweep.Offsets] = record;
            }

            writer.Insert(sweep.Range.FirstAddress, sweep.Range.LastAddress, record);
        }
    }
}
