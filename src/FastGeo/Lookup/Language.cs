using System.Globalization;
using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>A language that some database has names in. Its number is the same in every cache, for the life of the process.</summary>
internal sealed class Language
{
    private static readonly Dictionary<string, Language> Known = [];

    private readonly string _tag;

    private Language(string tag, int id) => (_tag, Key, Id) = (tag, Encoding.UTF8.GetBytes(tag), id);

    /// <summary>MaxMind's languages. They are always on offer, as some files have names in more than their metadata lists.</summary>
    public static IReadOnlyList<string> Usual { get; } = ["en", "de", "es", "fr", "ja", "pt-BR", "ru", "zh-CN"];

    public static Language English { get; } = Named("en");

    /// <summary>The key in a record's <c>names</c>.</summary>
    public byte[] Key { get; }

    public int Id { get; }

    public MmdbPathSet Paths => field ??= Schemas.PathsIn([_tag, Sibling, "en"]);

    // The other spelling that a record may use: zh-CN for zh, and pt for pt-BR.
    private string Sibling =>
        _tag.Contains('-')
            ? _tag.Split('-')[0]
            : Usual.FirstOrDefault(usual => usual.StartsWith(_tag + "-", StringComparison.Ordinal), _tag);

    public static Language Named(string tag)
    {
        lock (Known)
        {
            if (!Known.TryGetValue(tag, out var language))
                Known[tag] = language = new(tag, Known.Count);
            return language;
        }
    }

    /// <summary>The best of the languages on offer for one tag or an <c>Accept-Language</c> list, and otherwise English.</summary>
    public static Language Choose(ReadOnlySpan<byte> wishes, ReadOnlySpan<Language> offered)
    {
        var (best, bestWeight) = (English, 0f);
        foreach (var range in wishes.Split((byte)','))
        {
            var tag = wishes[range];
            var weight = 1f;
            if (tag.IndexOf((byte)';') is >= 0 and var semicolon)
            {
                _ = float.TryParse(
                    tag[(tag.LastIndexOf((byte)'=') + 1)..],
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out weight
                );
                tag = tag[..semicolon];
            }

            if (weight > bestWeight && Match(tag.Trim((byte)' '), offered) is { } language)
                (best, bestWeight) = (language, weight);
            if (bestWeight >= 1)
                break;
        }

        return best;
    }

    private static Language? Match(ReadOnlySpan<byte> tag, ReadOnlySpan<Language> offered)
    {
        Language? related = null;
        foreach (var language in offered)
        {
            if (Ascii.EqualsIgnoreCase(tag, language.Key))
                return language;
            if (related is null && Ascii.EqualsIgnoreCase(Primary(tag), Primary(language.Key)))
                related = language;
        }

        return related;
    }

    private static ReadOnlySpan<byte> Primary(ReadOnlySpan<byte> tag) =>
        tag.IndexOfAny("-_"u8) is >= 0 and var end ? tag[..end] : tag;
}
