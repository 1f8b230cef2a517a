using FastGeo.Databases;
using FastGeo.Mmdb;
using FastGeo.Networks;

namespace FastGeo.Building;

/// <summary>Merges several databases by address, and inserts the merged networks into a writer.</summary>
internal static class Overlay
{
    private const int RangesPerReport = 1 << 14;

    /// <param name="files">The files to merge. Earlier files take precedence.</param>
    /// <param name="writer">Receives the merged networks.</param>
    /// <param name="progress">Periodically receives the number of address ranges processed so far.</param>
    public static void InsertAll(IReadOnlyList<DatabaseFile> files, MmdbWriter writer, IProgress<double>? progress)
    {
        var readers = files.SelectMany(file => file.Databases).Select(each => each.Reader).ToList();
        writer.AliasesTeredo = readers.Any(EmbeddedIPv4.HasTeredoAlias);

        // A single database is copied unchanged, without completing its traits.
        var completesTraits = readers.Count > 1 && files.Any(file => Schemas.Of(file) == Schema.Nested);
        var merger = new RecordMerger(readers, completesTraits);
        var merged = OffsetsComparer.NewDictionary<MmdbStoredValue>();
        var sweep = new AddressSweep(readers);
        for (var count = 0L; sweep.MoveNext(); count++)
        {
            if (count % RangesPerReport == 0)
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
