using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Bulk;

/// <summary>Entries of a list that have been parsed, and wait to be looked up together.</summary>
internal sealed class EntryGroup
{
    private const int Capacity = 32;

    private readonly MmdbAddress[] _addresses = new MmdbAddress[Capacity];
    private readonly (Range Text, string? Cause)[] _entries = new (Range, string?)[Capacity];
    private readonly ByteBuffer _texts = new();
    private int _count;

    public bool IsFull => _count == Capacity;

    /// <summary>The address of each entry. For an invalid entry, the value is meaningless.</summary>
    public ReadOnlySpan<MmdbAddress> Addresses => _addresses.AsSpan(0, _count);

    public ReadOnlySpan<byte> TextOf(int index) => _texts.Span[_entries[index].Text];

    /// <summary>Returns the reason why an entry is not a valid address, or null if it is valid.</summary>
    public string? WhyInvalid(int index) => _entries[index].Cause;

    public void Add(ReadOnlySpan<byte> entry)
    {
        if (!MmdbAddress.TryParse(entry, out var address, out var cause) && ListForms.IsTableRow(entry))
            cause = ListForms.TableRow;

        var start = _texts.Length;
        _texts.Append(entry);
        _addresses[_count] = address.Unmap();
        _entries[_count] = (start.._texts.Length, cause);
        _count++;
    }

    public void Clear()
    {
        _count = 0;
        _texts.Clear();
    }
}
