using System.Globalization;

namespace FastGeo.Formatting;

/// <summary>The parts of a message to the user.</summary>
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

    /// <summary>A number such as 20,000, whatever the process's culture is.</summary>
    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);
}
