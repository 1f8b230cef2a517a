namespace FastGeo.Fields;

/// <summary>A run of adjacent fields that are merged as a unit, so they all come from one database.</summary>
/// <param name="First">The index of the first field.</param>
/// <param name="Last">The index of the last field.</param>
internal readonly record struct FieldGroup(int First, int Last)
{
    /// <summary>The maximum number of groups. A rendered record's header has one bit for each.</summary>
    public const int Capacity = 24;

    /// <summary>
    /// Assigns each field its index and group. The fields <c>ip</c> and <c>network</c> come from the lookup rather than
    /// a record, and belong to no group.
    /// </summary>
    public static SummaryField[] AssignIndexes(IEnumerable<SummaryField> fields)
    {
        List<SummaryField> numbered = [];
        var group = -1;
        var previous = Merge.Address;
        foreach (var field in fields)
        {
            if (field.Merge != previous || field.Merge == Merge.FirstThatHasIt)
                group++;
            previous = field.Merge;
            numbered.Add(field with { Index = numbered.Count, Group = group });
        }

        return [.. numbered];
    }

    public static FieldGroup[] AllOf(IEnumerable<SummaryField> numbered) =>
        [
            .. numbered
                .Where(field => field.Merge != Merge.Address)
                .GroupBy(field => field.Group)
                .Select(run => new FieldGroup(run.First().Index, run.Last().Index)),
        ];
}
