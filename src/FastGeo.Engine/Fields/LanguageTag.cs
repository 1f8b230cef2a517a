using System.Text;
using FastGeo.Parsing;

namespace FastGeo.Fields;

/// <summary>The parts of a BCP 47 tag, such as <c>zh-Hant-TW</c>, that say who can read a name.</summary>
internal static class LanguageTag
{
    private const int ScriptLength = 4;

    /// <summary>"pt" of "pt-BR".</summary>
    public static ReadOnlySpan<byte> Primary(ReadOnlySpan<byte> tag)
    {
        var end = tag.IndexOfAny("-_"u8);
        return end < 0 ? tag : tag[..end];
    }

    /// <summary>Whether two tags are one language in one script, whatever their regions.</summary>
    public static bool AreAlike(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other)
    {
        if (!Ascii.EqualsIgnoreCase(Primary(one), Primary(other)))
            return false;

        var script = ScriptOf(one);
        var otherScript = ScriptOf(other);
        return script.IsEmpty || otherScript.IsEmpty || Ascii.EqualsIgnoreCase(script, otherScript);
    }

    // The script that a tag names; or else the usual one, for the languages that are written in several.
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
