using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Tokens;

/// <summary>Returns whether a token should be revoked. The terms are null if the token's line is invalid.</summary>
internal delegate bool TokenMatch(TokenHash hash, TokenTerms? terms);

/// <param name="Grants">The valid tokens.</param>
/// <param name="Problems">A message for each line that was ignored as invalid or a duplicate.</param>
internal sealed record TokenFileContent(List<Grant> Grants, List<string> Problems);

/// <summary>The content of a token file, as UTF-8. An edit preserves all other lines byte for byte.</summary>
internal sealed class TokenText(byte[] text)
{
    /// <summary>Parses the text into tokens, with a message for each invalid or duplicate line.</summary>
    /// <param name="fileName">The file name to use in the messages.</param>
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

    /// <summary>Returns the text without its last line if that line has no line ending.</summary>
    public TokenText WholeLines() => new(text[..(text.AsSpan().LastIndexOfAny("\r\n"u8) + 1)]);

    /// <summary>Returns the matching tokens, including those on lines whose terms are invalid.</summary>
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

    /// <summary>Returns every line that holds one of the given tokens, with the line's byte offset.</summary>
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
