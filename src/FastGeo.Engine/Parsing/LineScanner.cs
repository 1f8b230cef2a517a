using System.Text;

namespace FastGeo.Parsing;

/// <summary>Takes the words, keys and values off a line of the token file or the policy file, from the left.</summary>
/// <remarks>What does not fit the grammar throws <see cref="UsageException"/>.</remarks>
internal ref struct LineScanner(ReadOnlySpan<char> line)
{
    private ReadOnlySpan<char> _rest = line;

    /// <summary>Only spaces or a comment are left.</summary>
    public readonly bool IsAtEnd => _rest.TrimStart() is [] or ['#', ..];

    public readonly int LengthLeft => _rest.Length;

    public readonly bool IsAtSpace => _rest is [var next, ..] && char.IsWhiteSpace(next);

    public readonly bool IsAtQuote => _rest.TrimStart() is ['"', ..];

    /// <summary>Takes a sign and the spaces before it, if that is what comes next.</summary>
    public bool TryTake(string sign)
    {
        var isNext = _rest.TrimStart().StartsWith(sign, StringComparison.Ordinal);
        if (isNext)
            _rest = _rest.TrimStart()[sign.Length..];
        return isNext;
    }

    /// <summary>Skips spaces, and takes all up to the next, or up to one of some other characters.</summary>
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

    /// <summary>Takes a key and its <c>=</c>.</summary>
    public string TakeKey()
    {
        var equals = _rest.IndexOf('=');
        var key = equals < 0 ? "" : _rest[..equals].Trim().ToString();
        if (key.Length == 0 || key.Any(char.IsWhiteSpace))
            throw new UsageException("there is a word that is not key=value; a value with spaces needs quotes");
        _rest = _rest[(equals + 1)..];
        return key;
    }

    /// <summary>Takes a word or a text in quotes. In a list, a comma may have spaces after it.</summary>
    public string TakeValue(bool isList)
    {
        if (IsAtQuote)
            return TakeQuoted();

        var followsSpace = IsAtSpace;
        var value = TakeWord();
        while (isList && value.EndsWith(',') && !_rest.IsWhiteSpace())
            value += TakeWord();

        // In "name= expires=2027-01-01" the expiry must not be taken for the name.
        if (followsSpace && value.Contains('='))
            throw new UsageException("a key has no value");
        return value;
    }

    /// <summary>Takes a text in quotes, which a space or one of some other characters must follow.</summary>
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
