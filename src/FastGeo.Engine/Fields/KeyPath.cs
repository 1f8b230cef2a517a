using FastGeo.Mmdb;

namespace FastGeo.Fields;

/// <summary>
/// One path that is looked for in every record: a field's key, or for a map of names that key in one language.
/// </summary>
/// <param name="Number">Its place among all probes, and so among the offsets that a search for them gives.</param>
/// <param name="Key">The key.</param>
/// <param name="LanguageRank">For names, which of the languages to try this is.</param>
internal readonly record struct KeyPath(int Number, RecordKey Key, int LanguageRank)
{
    // The language that was asked for, its other spelling, and English.
    private const int LanguagesTried = 3;

    private static readonly KeyPath[][] ByField = MakeAll();

    /// <summary>How many paths are looked for: first the <see cref="RecordShapes.Markers"/>, and then the probes.</summary>
    public static int PathCount { get; } = RecordShapes.Markers.Length + ByField.Sum(keyPaths => keyPaths.Length);

    /// <summary>For each path, a bit at the index of the field that it is for. A marker has none.</summary>
    public static ulong[] FieldBits { get; } =
    [
        .. RecordShapes.Markers.Select(_ => 0UL),
        .. ByField.SelectMany((keyPaths, field) => keyPaths.Select(_ => 1UL << field)),
    ];

    /// <summary>A field's probes, in the order in which they are tried.</summary>
    public static KeyPath[] Of(SummaryField field) => ByField[field.Index];

    /// <summary>All paths, given the languages to try. With only one field wanted, the others' lead nowhere.</summary>
    public static MmdbPathSet PathsIn(string[] languages, SummaryField? only)
    {
        var nowhere = new MmdbPath("\0");
        var ofKeys =
            from field in SummaryFields.Stored
            from keyPath in Of(field)
            select only is null || field == only ? keyPath.PathIn(languages) : nowhere;
        return new([.. RecordShapes.Markers.Select(marker => MmdbPath.Parse(marker.Path)), .. ofKeys]);
    }

    private static KeyPath[][] MakeAll()
    {
        var byField = new KeyPath[SummaryFields.Stored.Length][];
        var count = RecordShapes.Markers.Length;
        foreach (var field in SummaryFields.Stored)
        {
            List<KeyPath> keyPaths = [];
            foreach (var key in field.Keys)
            {
                var ranks = key.Form == KeyForm.Names ? LanguagesTried : 1;
                for (var rank = 0; rank < ranks; rank++)
                    keyPaths.Add(new(count + keyPaths.Count, key, rank));
            }

            byField[field.Index] = [.. keyPaths];
            count += keyPaths.Count;
        }

        return byField;
    }

    private MmdbPath PathIn(string[] languages) =>
        Key.Form == KeyForm.Names ? new([.. Key.Path.Split('.'), languages[LanguageRank]]) : MmdbPath.Parse(Key.Path);
}
