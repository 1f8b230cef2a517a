using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Summaries;

namespace FastGeo.Networks;

/// <summary>Makes summaries from the record offsets that a sweep gives, without walking any tree.</summary>
internal static class RecordSummaries
{
    /// <summary>
    /// Chooses how to read records for some fields. Most searches are only about the country, and then nothing else
    /// needs to be read: the first database that has a country decides it, regardless of its other fields.
    /// </summary>
    public static Language LanguageFor(IEnumerable<SummaryField> fields) =>
        fields.All(field => field == SummaryFields.CountryCode) ? Language.OnlyCountryCode : Language.English;

    /// <summary>Merges the records at these offsets: one for each searched database, or -1 for no record.</summary>
    public static Summary SummaryOf(
        this DatabaseSet databases,
        ReadOnlySpan<long> offsets,
        Language language,
        Workspace workspace
    )
    {
        var summary = new Summary(address: default, prefixLength: 0, workspace);
        for (var i = 0; i < offsets.Length; i++)
        {
            // An override's location takes precedence even if it has no country, so read the whole record.
            var database = databases.Searched[i];
            if (offsets[i] >= 0)
                summary.Add(database, offsets[i], database.IsOverride ? Language.English : language, workspace);
        }

        return summary;
    }
}
