namespace FastGeo.Lookup.Fields;

/// <summary>Neighbouring fields that come together from one database.</summary>
/// <param name="Merge">How that database is chosen.</param>
/// <param name="First">The index of the first field.</param>
/// <param name="Last">The index of the last.</param>
internal readonly record struct FieldGroup(Merge Merge, int First, int Last)
{
    /// <summary>The groups of those fields that come from a database.</summary>
    public static FieldGroup[] RunsOf(IEnumerable<SummaryField> fields)
    {
        List<FieldGroup> groups = [];
        foreach (var field in fields.Where(field => field.Merge != Merge.Address))
        {
            var joinsLast =
                field.Merge != Merge.FirstThatHasIt && groups is [.., var last] && last.Merge == field.Merge;
            if (joinsLast)
                groups[^1] = groups[^1] with { Last = field.Index };
            else
                groups.Add(new(field.Merge, field.Index, field.Index));
        }

        return [.. groups];
    }
}
