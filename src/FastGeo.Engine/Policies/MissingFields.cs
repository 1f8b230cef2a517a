using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>Finds the fields that conditions ask about and no database has.</summary>
/// <remarks>
/// A file does not list its keys, and a flag may be in a handful of its records. So the databases take turns to show
/// their records until every field has been seen, which is soon; only a missing one takes all of them.
/// </remarks>
internal sealed class MissingFields
{
    private readonly RecordReader _records = new();
    private readonly ByteBuffer _rendering = new();

    /// <summary>A sentence for each such field.</summary>
    public static List<string> WarningsFor(IEnumerable<SummaryField> fields, DatabaseSet databases)
    {
        var survey = new MissingFields();
        var unseen = fields.Where(field => field.Merge != Merge.Address).DistinctBy(field => field.Name).ToList();
        var turns = new Queue<IEnumerator<(MmdbReader, long)>>(
            databases.All.Select(each => RecordsOf(each.Reader).GetEnumerator())
        );
        while (unseen.Count > 0 && turns.TryDequeue(out var records))
        {
            if (!records.MoveNext())
                continue;

            survey.Read(records.Current);
            unseen.RemoveAll(survey.Has);
            turns.Enqueue(records);
        }

        return unseen.ConvertAll(field => $"No loaded database has {field.Name}, so it is unknown for every address.");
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
