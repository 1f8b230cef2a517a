using System.Text;

namespace FastGeo.Access.Tokens;

/// <summary>Takes the words, keys and values off a line of the token file, from the left.</summary>
/// <remarks>What does not fit the grammar throws <see cref="UsageException"/>.</remarks>
internal ref struct LineScanner(ReadOnlySpan<char> line)
{
    private ReadOnlySpan<char> _rest = line;

    /// <summary>Only spaces or a comment are left.</summary>
    public readonly bool IsAtEnd => _rest.TrimStart() is [] or ['#', ..];

    /// <summary>Skips spaces, and takes all up to the next.</summary>
    public string TakeWord()
    {
        _rest = _rest.TrimStart();
        var length = 0;
        while (length < _rest.Length && !char.IsWhiteSpace(_rest[length]))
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
        if (_rest.TrimStart() is ['"', ..])
            return TakeQuoted();

        var followsSpace = _rest is [var first, ..] && char.IsWhiteSpace(first);
        var value = TakeWord();
        while (isList && value.EndsWith(',') && !_rest.IsWhiteSpace())
            value += TakeWord();

        // In "name= expires=2027-01-01" the expiry must not be taken for the name.
        if (followsSpace && value.Contains('='))
            throw new UsageException("a key has no value");
        return value;
    }

    private string TakeQuoted()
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
        if (_rest is [var next, ..] && !char.IsWhiteSpace(next))
            throw new UsageException("a closing quote has no space after it");
        return value.ToString();
    }
}
