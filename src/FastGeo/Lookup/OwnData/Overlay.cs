using FastGeo.Lookup.Databases;
using FastGeo.Mmdb;

namespace FastGeo.Lookup.OwnData;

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
        writer.AliasesTeredo = readers.Any(IPv4Carriers.HasTeredoAlias);

        // One database by itself is copied as it is.
        var completesTraits = readers.Count > 1 && files.Any(file => Schemas.Of(file) == Schema.Nested);
        var merger = new RecordMerger(readers, completesTraits);
        var merged = OffsetsComparer.NewDictionary<MmdbStoredValue>();
        var segments = new Segments(readers);
        for (var count = 0L; segments.MoveNext(); count++)
        {
            if (count % SegmentsPerReport == 0)
                progress?.Report(count);
            if (!segments.Offsets.ContainsAnyExcept(-1))
                continue;

            if (!merged.TryGetValue(segments.Offsets, out var record))
            {
                record = writer.Store(merger.Merge(segments.Offsets.ToArray()));
                merged[segments.Offsets] = record;
            }

            writer.Insert(segments.Range.FirstAddress, segments.Range.LastAddress, record);
        }
    }
}
