namespace FastGeo.Fields;

/// <summary>Neighbouring fields that come together from one database.</summary>
/// <param name="First">The index of the first field.</param>
/// <param name="Last">The index of the last.</param>
internal readonly record struct FieldGroup(int First, int Last)
{
    /// <summary>The most groups that a rendering has room for.</summary>
    public const int Capacity = 24;

    /// <summary>Gives each field its index and its group. Those of the lookup itself are in none.</summary>
    public static SummaryField[] Number(IEnumerable<SummaryField> fields)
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
