using FastGeo.Mmdb;

namespace FastGeo.Fields;

/// <summary>
/// One path that is searched for in every record. A field's key has one path, except that a key for a map of names has
/// one for each language that is tried.
/// </summary>
/// <param name="Index">
/// The path's index in the set that <see cref="PathsIn"/> returns, and so in the offsets that a search produces.
/// </param>
/// <param name="Key">The key that the path belongs to.</param>
/// <param name="LanguageRank">For a map of names, the index into the list of languages to try.</param>
internal readonly record struct KeyPath(int Index, RecordKey Key, int LanguageRank)
{
    // The requested language, its alternative tag (such as pt for pt-BR), and English.
    private const int LanguagesTried = 3;

    private static readonly KeyPath[][] ByField = MakeAll();

    /// <summary>
    /// The total number of paths searched for: first the <see cref="RecordShapes.Markers"/>, then the fields' paths.
    /// </summary>
    public static int PathCount { get; } = RecordShapes.Markers.Length + ByField.Sum(keyPaths => keyPaths.Length);

    /// <summary>For each path, a mask with the bit of its field's index set. A marker's mask is zero.</summary>
    public static ulong[] FieldBits { get; } =
    [
        .. RecordShapes.Markers.Select(_ => 0UL),
        .. ByField.SelectMany((keyPaths, field) => keyPaths.Select(_ => 1UL << field)),
    ];

    /// <summary>Returns a field's key paths, in the order in which they are tried.</summary>
    public static KeyPath[] Of(SummaryField field) => ByField[field.Index];

    /// <summary>
    /// Builds the set of all paths for the given languages. If <paramref name="only"/> is set, the other fields get a
    /// dummy path that matches nothing, so that every path keeps its index.
    /// </summary>
    public static MmdbPathSet PathsIn(string[] languages, SummaryField? only)
    {
        var dummy = new MmdbPath("\0");
        var fieldPaths =
            from field in SummaryFields.Stored
            from keyPath in Of(field)
            select only is null || field == only ? keyPath.PathIn(languages) : dummy;
        return new([.. RecordShapes.Markers.Select(marker => MmdbPath.Parse(marker.Path)), .. fieldPaths]);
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
