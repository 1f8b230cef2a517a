namespace FastGeo.Parsing;

/// <summary>Finds what a misspelled word was meant to be.</summary>
internal static class Spelling
{
    /// <summary>
    /// Returns the known word with the smallest edit distance, ignoring case, or null if none is close.
    /// </summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        var maxEdits = Math.Min(word.Length / 3, 2);
        var near =
            from candidate in known
            where Math.Abs(candidate.Length - word.Length) <= maxEdits
            let distance = Distance(word.ToUpperInvariant(), candidate.ToUpperInvariant())
            where distance <= maxEdits
            orderby distance
            select candidate;
        return near.FirstOrDefault();
    }

    // Optimal string alignment distance: Levenshtein distance, but swapping two adjacent characters is one edit.
    private static int Distance(string one, string other)
    {
        var edits = Enumerable.Range(0, one.Length + 1).Select(_ => new int[other.Length + 1]).ToArray();
        for (var i = 0; i <= one.Length; i++)
        {
            for (var j = 0; j <= other.Length; j++)
                edits[i][j] = i == 0 || j == 0 ? i + j : FewestEdits(i, j);
        }

        return edits[^1][^1];

        int FewestEdits(int i, int j)
        {
            var byReplacing = edits[i - 1][j - 1] + (one[i - 1] == other[j - 1] ? 0 : 1);
            var byAddingOrDropping = Math.Min(edits[i - 1][j], edits[i][j - 1]) + 1;
            var fewest = Math.Min(byReplacing, byAddingOrDropping);

            var areSwapped = i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1];
            return areSwapped ? Math.Min(fewest, edits[i - 2][j - 2] + 1) : fewest;
        }
    }
}
