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

/// <summary>Tells the form of a list from its first bytes.</summary>
internal static class ListForms
{
    /// <summary>Why an entry that has an address among other cells is not looked up.</summary>
    public const string TableRow =
        "This is a table, and not a list of one address a line. \"fastgeo enrich\" adds places to a table.";

    // Enough to tell an archive by.
    private const int SignatureLength = 4;

    private static readonly SearchValues<byte> ValueEnds = SearchValues.Create(",] \t\r\n"u8);

    /// <summary>The form, or null if these bytes do not yet show it.</summary>
    /// <param name="start">As much of the list as has come.</param>
    /// <param name="isWhole">No more will come.</param>
    /// <exception cref="FailureException">The list is a JSON object, an archive or a spreadsheet.</exception>
    public static ListForm? Of(ReadOnlySpan<byte> start, bool isWhole)
    {
        var rest = start[LengthOfPreamble(start)..];
        var text = TextFile.Trim(rest);
        RefuseOtherFiles(start, text);
        if (text is [(byte)'[', .. var afterBracket])
            return OfBracketed(TextFile.Trim(afterBracket), isWhole);

        // Half of a character may yet turn out to be a BOM or a space.
        var hasNoCharacter = Rune.DecodeFromUtf8(text, out _, out _) == OperationStatus.NeedMoreData;
        var mayBePreamble =
            text is [(byte)'#' or (byte)'/' or (byte)'`' or (byte)'~', ..] && !rest.ContainsAny("\r\n"u8);
        var mayChange = hasNoCharacter || mayBePreamble || text is [(byte)'{', ..] || start.Length < SignatureLength;
        return mayChange && !isWhole ? null : ListForm.Lines;
    }

    /// <summary>
    /// How many bytes the whole lines take that are empty, comments or fences, before the list begins.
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

    // "[2001:db8::1]" and "[a title]" begin lines. Only what begins a JSON value makes an array.
    private static ListForm? OfBracketed(ReadOnlySpan<byte> inside, bool isWhole)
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
