using FastGeo.Files;
using FastGeo.Text;

namespace FastGeo.Access.Tokens;

/// <summary>
/// The token file. Edits keep every other line byte for byte, except that UTF-16 is saved back as UTF-8.
/// </summary>
internal sealed class TokenFile(string path)
{
    public string Path => path;

    public bool Exists => File.Exists(path);

    public bool IsWritable => DurableFile.CanReplace(path);

    /// <summary>
    /// Set by the server. While it holds, a missing file is a fault, and an edit must not start a new one without those
    /// tokens.
    /// </summary>
    public bool HoldsTokensInForce { get; set; }

    /// <summary>The tokens, and a sentence for each line that grants nothing.</summary>
    public (List<Grant> Grants, List<string> Problems) Read()
    {
        List<Grant> grants = [];
        List<string> problems = [];
        Dictionary<TokenHash, int> lineOf = [];
        var number = 0;
        foreach (var (_, line) in Parse(SavedText.ReadFile(path)))
        {
            number++;
            if (line.Problem is { } problem)
                problems.Add($"{path} line {number}: {Notation.AsSentence(problem)} This token is off.");
            if (line.Grant is not { } grant)
                continue;

            if (lineOf.TryGetValue(grant.Hash, out var first))
            {
                problems.Add($"{path} line {number}: this token is already on line {first}, which decides its terms.");
                continue;
            }

            lineOf[grant.Hash] = number;
            grants.Add(grant);
        }

        return (grants, problems);
    }

    public void Add(Grant grant) =>
        Edit(text =>
        {
            var ending = text.AsSpan().IndexOf("\r\n"u8) >= 0 ? "\r\n" : "\n";
            var edited = new ByteBuffer().Append(text);
            if (text is [.., not ((byte)'\n' or (byte)'\r')])
                edited.Append(ending);
            return edited.Append(TokenLine.Format(grant)).Append(ending);
        });

    /// <summary>Removes every line of the tokens that match, and returns those tokens.</summary>
    public List<Grant> Remove(Func<TokenHash, TokenTerms?, bool> matches)
    {
        RequireWhole();

        // Looked at before the lock is taken, so that a read-only file stands in the way only of its own tokens.
        if (!Exists || !Parse(SavedText.ReadFile(path)).Any(each => IsMatch(each.Line)))
            return [];

        Dictionary<TokenHash, Grant> removed = [];
        Edit(text =>
        {
            var lines = Parse(text).ToList();
            foreach (var (_, line) in lines.Where(each => IsMatch(each.Line)))
                removed.TryAdd(line.Hash!.Value, line.Grant ?? new(line.Hash.Value, new()));

            var edited = new ByteBuffer();
            foreach (var (bytes, line) in lines)
            {
                var isRemoved = line.Hash is { } hash && removed.ContainsKey(hash);
                if (!isRemoved)
                    edited.Append(bytes.Span);
            }

            return edited;
        });
        return [.. removed.Values];

        bool IsMatch(TokenLine line) => line.Hash is { } hash && matches(hash, line.Terms);
    }

    private static IEnumerable<(ReadOnlyMemory<byte> Bytes, TokenLine Line)> Parse(byte[] text) =>
        SavedText.Lines(text).Select(bytes => (bytes, TokenLine.Parse(bytes.Span)));

    private void RequireWhole()
    {
        var hasSettled = FileWatch.WaitUntilSettled(path);
        if (!hasSettled)
            throw new FailureException($"Another program is still writing {path}. Try again when it has finished.");
        if (HoldsTokensInForce && !Exists)
        {
            throw new FailureException(
                $"{path} is missing, and its last tokens are still in force. Put it back, or make it empty, first."
            );
        }
    }

    private void Edit(Func<byte[], ByteBuffer> edit)
    {
        if (!IsWritable)
        {
            throw new ReadOnlyTokensException(
                $"The token file {path} is read-only, or its folder is. Change the tokens where that file comes from."
            );
        }

        try
        {
            using var held = DurableFile.Lock(path);
            RequireWhole();
            var edited = edit(Exists ? SavedText.ReadFile(path) : []);
            DurableFile.Replace(path, edited.Memory);
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            throw new FailureException($"Cannot write {path}, which is unchanged: {fault.Message}", fault);
        }
    }
}

/// <summary>A token cannot be changed from here, as its source is read-only.</summary>
internal sealed class ReadOnlyTokensException(string message) : FailureException(message);
