using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Tokens;

/// <summary>Whether a token is one of those to revoke. Its terms are null if its line is not understood.</summary>
internal delegate bool TokenMatch(TokenHash hash, TokenTerms? terms);

/// <param name="Grants">The tokens.</param>
/// <param name="Problems">A sentence for each line that grants nothing.</param>
internal sealed record TokenFileContent(List<Grant> Grants, List<string> Problems);

/// <summary>The content of a token file, as UTF-8. Its edits keep every other line byte for byte.</summary>
internal sealed class TokenText(byte[] text)
{
    /// <summary>The tokens, and a sentence for each line that grants nothing.</summary>
    /// <param name="fileName">What those sentences call the file.</param>
    public TokenFileContent Read(string fileName)
    {
        List<Grant> grants = [];
        List<string> problems = [];
        Dictionary<TokenHash, int> lineOf = [];
        var number = 0;
        foreach (var (_, line) in Lines())
        {
            number++;
            if (line.Problem is { } problem)
                problems.Add($"{fileName} line {number}: {MessageText.AsSentence(problem)} This token is off.");
            if (line.Grant is not { } grant)
                continue;

            if (lineOf.TryGetValue(grant.Hash, out var first))
            {
                problems.Add(
                    $"{fileName} line {number}: this token is already on line {first}, which decides its terms."
                );
                continue;
            }

            lineOf[grant.Hash] = number;
            grants.Add(grant);
        }

        return new(grants, problems);
    }

    /// <summary>The text without a last line that has no ending.</summary>
    public TokenText WholeLines() => new(text[..(text.AsSpan().LastIndexOfAny("\r\n"u8) + 1)]);

    /// <summary>The tokens that match. A line that is not understood may still name one.</summary>
    public Dictionary<TokenHash, Grant> Matching(TokenMatch matches)
    {
        Dictionary<TokenHash, Grant> found = [];
        foreach (var (_, line) in Lines())
        {
            if (line.Hash is { } hash && matches(hash, line.Terms))
                found.TryAdd(hash, line.Grant ?? new(hash, new()));
        }

        return found;
    }

    /// <summary>Every line of these tokens, and where it starts.</summary>
    public IEnumerable<(int Offset, ReadOnlyMemory<byte> Line)> LinesOf(Dictionary<TokenHash, Grant> tokens)
    {
        var offset = 0;
        foreach (var (bytes, line) in Lines())
        {
            if (line.Hash is { } hash && tokens.ContainsKey(hash))
                yield return (offset, bytes);
            offset += bytes.Length;
        }
    }

    public ByteBuffer WithLine(string line)
    {
        var ending = text.AsSpan().IndexOf("\r\n"u8) >= 0 ? "\r\n" : "\n";
        var edited = new ByteBuffer().Append(text);
        if (text is [.., not ((byte)'\n' or (byte)'\r')])
            edited.Append(ending);
        return edited.Append(line).Append(ending);
    }

    public ByteBuffer Without(Dictionary<TokenHash, Grant> tokens)
    {
        var edited = new ByteBuffer();
        var keptFrom = 0;
        foreach (var (offset, line) in LinesOf(tokens))
        {
            edited.Append(text.AsSpan(keptFrom..offset));
            keptFrom = offset + line.Length;
        }

        return edited.Append(text.AsSpan(keptFrom));
    }

    private IEnumerable<(ReadOnlyMemory<byte> Bytes, TokenLine Line)> Lines() =>
        TextFile.Lines(text).Select(bytes => (bytes, TokenLine.Parse(bytes.Span)));
}
