using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Lists;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>Finds fields that are used in conditions but that no loaded database has.</summary>
/// <remarks>
/// A database does not list its fields, and a flag may appear in only a handful of records. So this reads records from
/// the databases round-robin until every field has been seen. That usually ends early: only a missing field forces a
/// scan of all records.
/// </remarks>
internal sealed class MissingFields
{
    private readonly RecordReader _records = new();
    private readonly ByteBuffer _rendering = new();

    /// <summary>Returns a warning for each of the fields that no database has.</summary>
    public static List<string> WarningsFor(IEnumerable<SummaryField> fields, DatabaseSet databases)
    {
        var scanner = new MissingFields();
        var unseen = fields.Where(field => field.IsFromDatabase).DistinctBy(field => field.Name).ToList();
        var queue = new Queue<IEnumerator<(MmdbReader, long)>>(
            databases.Searched.Select(each => RecordsOf(each.Reader).GetEnumerator())
        );
        while (unseen.Count > 0 && queue.TryDequeue(out var records))
        {
            if (!records.MoveNext())
                continue;

            scanner.Read(records.Current);
            unseen.RemoveAll(scanner.Has);
            queue.Enqueue(records);
        }

        return unseen.ConvertAll(field =>
            $"No loaded database has {field.Name}, so it is unknown for every address.{AdviceFor(field)}"
        );
    }

    private static string AdviceFor(SummaryField field)
    {
        var lists = Catalogue.All.Where(list => list.Flag == field.Name).Select(list => list.Name).ToList();
        return lists.Count == 0 ? "" : $" It comes with --list {string.Join(',', lists)}.";
    }

    private static IEnumerable<(MmdbReader Reader, long Offset)> RecordsOf(MmdbReader reader)
    {
        HashSet<long> seen = [];
        foreach (var network in reader.Networks())
        {
            Pacer.CountItem();
            if (seen.Add(network.Offset))
                yield return (reader, network.Offset);
        }
    }

    private void Read((MmdbReader Reader, long Offset) record)
    {
        _rendering.Clear();
        _records.Render(record.Reader, record.Offset, Language.English, isOverride: false, _rendering);
    }

    private bool Has(SummaryField field)
    {
        var value = new RenderedRecord(_rendering.Span)[field];
        return !(field.Member is null ? value : CustomFields.Find(value, field.Member)).IsEmpty;
    }
}
