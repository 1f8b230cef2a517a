using System.Text;

namespace FastGeo.Policies;

/// <summary>Texts that a field's UTF-8 is matched against in any letter case, without allocating.</summary>
internal sealed class ValueSet
{
    /// <summary>No field of a summary is longer.</summary>
    public const int MaxLength = 4 * 1024;

    // Up to this many, comparing with each is quicker than decoding and hashing.
    private const int Few = 16;

    private readonly byte[][]? _fewInAscii;
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _all;

    public ValueSet(IEnumerable<string> values)
    {
        var all = values.ToHashSet(StringComparer.OrdinalIgnoreCase);
        _all = all.GetAlternateLookup<ReadOnlySpan<char>>();
        if (all.Count <= Few && all.All(value => Ascii.IsValid(value)))
            _fewInAscii = [.. all.Select(Encoding.ASCII.GetBytes)];
    }

    public IReadOnlySet<string> All => _all.Set;

    public bool Contains(ReadOnlySpan<byte> text)
    {
        if (_fewInAscii is null)
            return text.Length <= MaxLength && ContainsDecoded(text);

        foreach (var value in _fewInAscii)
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
