using System.Text;
using FastGeo.Parsing;

namespace FastGeo.Fields;

/// <summary>
/// Compares BCP 47 tags, such as <c>zh-Hant-TW</c>, by language and script: the parts that decide whether a user can
/// read a name.
/// </summary>
internal static class LanguageTag
{
    private const int ScriptLength = 4;

    /// <summary>Returns the primary language subtag, such as "pt" for "pt-BR".</summary>
    public static ReadOnlySpan<byte> Primary(ReadOnlySpan<byte> tag)
    {
        var end = tag.IndexOfAny("-_"u8);
        return end < 0 ? tag : tag[..end];
    }

    /// <summary>Whether two tags have the same language and no conflicting scripts. Regions may differ.</summary>
    public static bool AreAlike(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other)
    {
        if (!Ascii.EqualsIgnoreCase(Primary(one), Primary(other)))
            return false;

        var script = ScriptOf(one);
        var otherScript = ScriptOf(other);
        return script.IsEmpty || otherScript.IsEmpty || Ascii.EqualsIgnoreCase(script, otherScript);
    }

    // Returns the tag's script subtag. If it has none, returns the default script for zh, ru and sr, which are written
    // in several, and an empty span for other languages.
    private static ReadOnlySpan<byte> ScriptOf(ReadOnlySpan<byte> tag)
    {
        var language = Primary(tag);
        var second = language.Length < tag.Length ? Primary(tag[(language.Length + 1)..]) : default;
        if (second.Length == ScriptLength && char.IsAsciiLetter((char)second[0]))
            return second;

        if (language.EqualsIgnoreCase("zh"u8))
        {
            var isTraditional =
                second.EqualsIgnoreCase("TW"u8) || second.EqualsIgnoreCase("HK"u8) || second.EqualsIgnoreCase("MO"u8);
            return isTraditional ? "Hant"u8 : "Hans"u8;
        }

        return language.EqualsIgnoreCase("ru"u8) || language.EqualsIgnoreCase("sr"u8) ? "Cyrl"u8 : default;
    }
}
