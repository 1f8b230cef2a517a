using System.Text;

namespace FastGeo.Parsing;

/// <summary>
/// Scans one line of the token file or policy file from left to right, consuming words, keys and values.
/// </summary>
/// <remarks>A syntax error throws <see cref="UsageException"/>.</remarks>
internal ref struct LineScanner(ReadOnlySpan<char> line)
{
    private ReadOnlySpan<char> _rest = line;

    /// <summary>Whether only spaces or a comment remain.</summary>
    public readonly bool IsAtEnd => _rest.TrimStart() is [] or ['#', ..];

    public readonly int LengthLeft => _rest.Length;

    public readonly bool IsAtSpace => _rest is [var next, ..] && char.IsWhiteSpace(next);

    public readonly bool IsAtQuote => _rest.TrimStart() is ['"', ..];

    /// <summary>Consumes a symbol and any spaces before it, if that symbol comes next.</summary>
    public bool TryTake(string sign)
    {
        var isNext = _rest.TrimStart().StartsWith(sign, StringComparison.Ordinal);
        if (isNext)
            _rest = _rest.TrimStart()[sign.Length..];
        return isNext;
    }

    /// <summary>
    /// Skips spaces, then consumes text up to the next space or any character in <paramref name="stops"/>.
    /// </summary>
    public string TakeWord(string stops = "")
    {
        _rest = _rest.TrimStart();
        var length = 0;
        while (length < _rest.Length && !char.IsWhiteSpace(_rest[length]) && !stops.Contains(_rest[length]))
            length++;
        var word = _rest[..length].ToString();
        _rest = _rest[length..];
        return word;
    }

    /// <summary>Consumes a key and its <c>=</c>, and returns the key.</summary>
    public string TakeKey()
    {
        var equals = _rest.IndexOf('=');
        var key = equals < 0 ? "" : _rest[..equals].Trim().ToString();
        if (key.Length == 0 || key.Any(char.IsWhiteSpace))
            throw new UsageException("there is a word that is not key=value; a value with spaces needs quotes");
        _rest = _rest[(equals + 1)..];
        return key;
    }

    /// <summary>Consumes a word or a quoted string. In a list, spaces are allowed after a comma.</summary>
    public string TakeValue(bool isList)
    {
        if (IsAtQuote)
            return TakeQuoted();

        var followsSpace = IsAtSpace;
        var value = TakeWord();
        while (isList && value.EndsWith(',') && !_rest.IsWhiteSpace())
            value += TakeWord();

        // In "name= expires=2027-01-01", the next key=value pair must not be mistaken for the name's value.
        if (followsSpace && value.Contains('='))
            throw new UsageException("a key has no value");
        return value;
    }

    /// <summary>
    /// Consumes a quoted string. The closing quote must be followed by a space, the end of the line, or a character in
    /// <paramref name="stops"/>.
    /// </summary>
    public string TakeQuoted(string stops = "")
    {
        var value = new StringBuilder();
        _rest = _rest.TrimStart()[1..];
        while (_rest is [not '"', ..])
        {
            var isEscape = _rest is ['\\', '"' or '\\', ..];
            if (isEscape)
                _rest = _rest[1..];
            value.Append(_rest[0]);
            _rest = _rest[1..];
        }

        if (_rest.IsEmpty)
            throw new UsageException("a quote is not closed");
        _rest = _rest[1..];
        if (!_rest.IsEmpty && !IsAtSpace && !stops.Contains(_rest[0]))
            throw new UsageException("a closing quote has no space after it");
        return value.ToString();
    }
}
