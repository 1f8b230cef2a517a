using System.Globalization;

namespace FastGeo.Formatting;

/// <summary>Formats values for messages to the user.</summary>
internal static class MessageText
{
    private const int MaxQuotedLength = 40;

    /// <summary>Quotes a user's text, on one line and shortened if it is long.</summary>
    public static string Quoted(string text)
    {
        var shown = string.Concat(
            text.Take(MaxQuotedLength).Select(each => char.IsControl(each) || char.IsSurrogate(each) ? '?' : each)
        );
        return $"\"{shown}{(text.Length > MaxQuotedLength ? "…" : "")}\"";
    }

    /// <summary>Ends a clause with a full stop, unless it is a question.</summary>
    public static string AsSentence(string clause) => clause.EndsWith('?') ? clause : clause + ".";

    /// <summary>
    /// Formats a number with thousands separators, such as 20,000, regardless of the current culture.
    /// </summary>
    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);
}
