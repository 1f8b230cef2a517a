using System.Text;

namespace FastGeo.Policies;

/// <summary>
/// A case-insensitive set of strings, in which a field's UTF-8 value can be looked up without allocating.
/// </summary>
internal sealed class ValueSet
{
    /// <summary>An upper bound on the length of a summary field, in bytes.</summary>
    public const int MaxLength = 4 * 1024;

    // Up to this many values, a linear search is faster than decoding and hashing the text.
    private const int MaxLinearSearchCount = 16;

    private readonly byte[][]? _asciiValues;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _all;

    public ValueSet(IEnumerable<string> values)
    {
        var all = values.ToHashSet(StringComparer.OrdinalIgnoreCase);
        _all = all.GetAlternateLookup<ReadOnlySpan<char>>();
        if (all.Count <= MaxLinearSearchCount && all.All(value => Ascii.IsValid(value)))
            _asciiValues = [.. all.Select(Encoding.ASCII.GetBytes)];
    }

    public IReadOnlySet<string> All => _all.Set;

    public bool Contains(ReadOnlySpan<byte> text)
    {
        if (_asciiValues is null)
            return text.Length <= MaxLength && ContainsDecoded(text);

        foreach (var value in _asciiValues)
        {
            if (value.Length == text.Length && Ascii.EqualsIgnoreCase(value, text))
                return true;
        }

        return false;
    }

    private bool ContainsDecoded(ReadOnlySpan<byte> text)
    {
        Span<char> characters = stackalloc char[text.Length];
        var length = Encoding.UTF8.GetChars(text, characters);
        return _all.Contains(characters[..length]);
    }
}
