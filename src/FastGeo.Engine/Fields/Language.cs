using System.Globalization;
using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Fields;

/// <summary>
/// A language that some database has names in. Its <see cref="Id"/> is part of cache keys, and stays the same across
/// databases for the life of the process.
/// </summary>
internal sealed class Language
{
    private static readonly Dictionary<string, Language> Known = [];

    private readonly string _tag;

    private Language(string tag, int id)
    {
        _tag = tag;
        Key = Encoding.UTF8.GetBytes(tag);
        Id = id;
    }

    /// <summary>
    /// MaxMind's languages. These can always be chosen, because some files have names in more languages than their
    /// metadata lists.
    /// </summary>
    public static IReadOnlyList<string> MaxMindTags { get; } = ["en", "de", "es", "fr", "ja", "pt-BR", "ru", "zh-CN"];

    public static Language English { get; } = Named("en");

    /// <summary>
    /// A pseudo-language that renders only the country code of each record. Its <see cref="Id"/> keeps those results
    /// apart in the cache.
    /// </summary>
    public static Language OnlyCountryCode { get; } = new("", id: 0xFF_FFFF) { IsOnlyCountryCode = true };

    /// <summary>The key in a record's <c>names</c>.</summary>
    public byte[] Key { get; }

    public int Id { get; }

    /// <summary>The paths of every <see cref="KeyPath"/>, for names in this language.</summary>
    public MmdbPathSet Paths =>
        field ??= KeyPath.PathsIn([_tag, AlternativeTag, "en"], IsOnlyCountryCode ? SummaryFields.CountryCode : null);

    public bool IsOnlyCountryCode { get; private init; }

    // An alternative tag that a record may use for this language: zh-CN for zh, and pt for pt-BR, but not zh for zh-TW.
    // It is the tag itself if there is no alternative.
    private string AlternativeTag =>
        MaxMindTags
            .Prepend(_tag.Split('-')[0])
            .FirstOrDefault(other => other != _tag && LanguageTag.AreAlike(Key, Encoding.UTF8.GetBytes(other)), _tag);

    public static Language Named(string tag)
    {
        lock (Known)
        {
            if (!Known.ContainsKey(tag))
                Known[tag] = new(tag, Known.Count);
            return Known[tag];
        }
    }

    /// <summary>
    /// Chooses the available language that best matches a tag or an <c>Accept-Language</c> list. Falls back to English.
    /// </summary>
    public static Language Choose(ReadOnlySpan<byte> preferences, ReadOnlySpan<Language> offered)
    {
        var best = English;
        var bestWeight = 0f;
        ReadOnlySpan<byte> previous = default;
        foreach (var range in preferences.Split((byte)','))
        {
            var tag = ParsePreference(preferences[range], out var weight);

            // Browsers automatically add a bare "zh" after "zh-TW". Skip it: the user did not ask for another script.
            var isImplied = Ascii.EqualsIgnoreCase(tag, LanguageTag.Primary(previous));
            if (isImplied && !LanguageTag.AreAlike(tag, previous))
                continue;

            previous = tag;
            if (weight > bestWeight && Match(tag, offered) is { } language)
            {
                best = language;
                bestWeight = weight;
            }

            if (bestWeight >= 1)
                break;
        }

        return best;
    }

    // Splits "de;q=0.8" into its tag and weight. A weight that is not a number counts as zero.
    private static ReadOnlySpan<byte> ParsePreference(ReadOnlySpan<byte> preference, out float weight)
    {
        weight = 1;
        var semicolon = preference.IndexOf((byte)';');
        if (semicolon < 0)
            return preference.Trim((byte)' ');

        var number = preference[(preference.LastIndexOf((byte)'=') + 1)..];
        _ = float.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out weight);
        return preference[..semicolon].Trim((byte)' ');
    }

    private static Language? Match(ReadOnlySpan<byte> tag, ReadOnlySpan<Language> offered)
    {
        Language? related = null;
        foreach (var language in offered)
        {
            if (Ascii.EqualsIgnoreCase(tag, language.Key))
                return language;
            if (related is null && LanguageTag.AreAlike(tag, language.Key))
                related = language;
        }

        return related;
    }
}
