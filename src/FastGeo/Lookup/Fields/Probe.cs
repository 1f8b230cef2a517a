using FastGeo.Mmdb;

namespace FastGeo.Lookup.Fields;

/// <summary>
/// One path that is looked for in every record: a field's key, or for a map of names that key in one language.
/// </summary>
/// <param name="Number">Its place among all probes, and so among the offsets that a search for them gives.</param>
/// <param name="Key">The key.</param>
/// <param name="LanguageRank">For names, which of the languages to try this is.</param>
/// <param name="RequiredField">The field that the key names as its condition.</param>
internal sealed record Probe(int Number, RecordKey Key, int LanguageRank, SummaryField? RequiredField)
{
    // The language that was asked for, its other spelling, and English.
    private const int LanguagesTried = 3;

    private static readonly Probe[][] ByField = MakeAll();

    public static int Count { get; } = ByField.Sum(probes => probes.Length);

    /// <summary>A field's probes, in the order in which they are tried.</summary>
    public static Probe[] Of(SummaryField field) => ByField[field.Index];

    /// <summary>The paths of all probes, given the languages to try.</summary>
    public static MmdbPathSet PathsIn(string[] languages) =>
        new(ByField.SelectMany(probes => probes).Select(probe => probe.PathIn(languages)));

    private static Probe[][] MakeAll()
    {
        var byField = new Probe[SummaryFields.All.Length][];
        var count = 0;
        foreach (var field in SummaryFields.All)
        {
            List<Probe> probes = [];
            foreach (var key in field.Keys)
            {
                var required = key.RequiredField is null ? null : SummaryFields.Named(key.RequiredField);
                var ranks = key.Form == KeyForm.Names ? LanguagesTried : 1;
                for (var rank = 0; rank < ranks; rank++)
                    probes.Add(new(count + probes.Count, key, rank, required));
            }

            byField[field.Index] = [.. probes];
            count += probes.Count;
        }

        return byField;
    }

    private MmdbPath PathIn(string[] languages) =>
        Key.Form == KeyForm.Names ? new([.. Key.Path.Split('.'), languages[LanguageRank]]) : MmdbPath.Parse(Key.Path);
}
