using System.Buffers;
using System.Text;
using FastGeo.Common;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Bulk;

internal enum ListForm
{
    Lines,
    JsonArray,
}

/// <summary>Detects the format of an address list from its first bytes.</summary>
internal static class ListForms
{
    /// <summary>
    /// The error message for an entry that looks like a table row, with an address in one of its cells.
    /// </summary>
    public const string TableRow =
        "This is a table, and not a list of one address a line. \"fastgeo enrich\" adds places to a table.";

    // The number of bytes needed to recognize an archive's signature.
    private const int SignatureLength = 4;

    private static readonly SearchValues<byte> ValueEnds = SearchValues.Create(",] \t\r\n"u8);

    /// <summary>Returns the list's format, or null if more bytes are needed to decide.</summary>
    /// <param name="start">The bytes of the list that have been read so far.</param>
    /// <param name="isWhole">True if these bytes are the entire list.</param>
    /// <exception cref="FailureException">The list is a JSON object, an archive or a spreadsheet.</exception>
    public static ListForm? Of(ReadOnlySpan<byte> start, bool isWhole)
    {
        var rest = start[LengthOfPreamble(start)..];
        var text = TextFile.Trim(rest);
        RefuseOtherFiles(start, text);
        if (text is [(byte)'[', .. var afterBracket])
            return DetectAfterBracket(TextFile.Trim(afterBracket), isWhole);

        // An incomplete UTF-8 sequence may still turn out to be a BOM or white space.
        var hasNoCharacter = Rune.DecodeFromUtf8(text, out _, out _) == OperationStatus.NeedMoreData;
        var mayBePreamble =
            text is [(byte)'#' or (byte)'/' or (byte)'`' or (byte)'~', ..] && !rest.ContainsAny("\r\n"u8);
        var mayChange = hasNoCharacter || mayBePreamble || text is [(byte)'{', ..] || start.Length < SignatureLength;
        return mayChange && !isWhole ? null : ListForm.Lines;
    }

    /// <summary>
    /// Returns the length in bytes of the preamble: the complete lines at the start of the list that are blank,
    /// comments or Markdown code fences.
    /// </summary>
    public static int LengthOfPreamble(ReadOnlySpan<byte> start)
    {
        var length = 0;
        while (start[length..].IndexOfAny("\r\n"u8) is >= 0 and var end && HasNoEntry(start.Slice(length, end)))
            length += end + 1;
        return length;
    }

    /// <summary>Whether a line is empty, a comment, or a Markdown fence.</summary>
    public static bool HasNoEntry(ReadOnlySpan<byte> line) =>
        TextFile.Trim(line)
            is []
                or [(byte)'#', ..]
                or [(byte)'/', (byte)'/', ..]
                or [(byte)'`', (byte)'`', (byte)'`', ..]
                or [(byte)'~', (byte)'~', (byte)'~', ..];

    public static bool IsTableRow(ReadOnlySpan<byte> entry)
    {
        var separators = ",;\t|"u8;
        if (!entry.ContainsAny(separators))
            return false;

        foreach (var cell in entry.SplitAny(separators))
        {
            if (MmdbAddress.TryParse(entry[cell].Trim(" \""u8), out _, out _))
                return true;
        }

        return false;
    }

    private static void RefuseOtherFiles(ReadOnlySpan<byte> start, ReadOnlySpan<byte> text)
    {
        if (Archives.IsZip(start) || Archives.IsGzip(start))
        {
            throw new FailureException(
                "The list is an archive or a spreadsheet file. Give it as plain text, one address a line."
            );
        }

        if (text is [(byte)'{', .. var members] && TextFile.Trim(members) is [(byte)'"' or (byte)'}', ..])
        {
            throw new FailureException(
                "The list is a JSON object. Give a JSON array of strings, or one address a line. "
                    + "\"fastgeo enrich\" adds places to JSON Lines."
            );
        }
    }

    // A leading bracket starts a JSON array only if a JSON value or the closing bracket follows. Text such as
    // "[2001:db8::1]" or "[a title]" is the first line of a plain list.
    private static ListForm? DetectAfterBracket(ReadOnlySpan<byte> inside, bool isWhole)
    {
        var hasFirstWord = isWhole || inside is [(byte)'"', ..] || inside.ContainsAny(",]"u8);
        if (!hasFirstWord)
            return null;

        var end = inside.IndexOfAny(ValueEnds);
        var word = end < 0 ? inside : inside[..end];
        var isValue =
            word is [] or [(byte)'"' or (byte)'{' or (byte)'[', ..]
            || long.TryParse(word, out _)
            || word.SequenceEqual("null"u8)
            || word.SequenceEqual("true"u8)
            || word.SequenceEqual("false"u8);
        return isValue ? ListForm.JsonArray : ListForm.Lines;
    }
}
