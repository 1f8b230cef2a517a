using System.Runtime.InteropServices;
using System.Text.Unicode;
using FastGeo.Enrichment.Forms;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

internal enum RowRole : byte
{
    WithAddress,
    WithoutAddress,
    Header,
    Title,
    EmptyLine,
}

/// <summary>Where a row lies in its batch.</summary>
/// <param name="Role">What it is.</param>
/// <param name="Start">Its first byte.</param>
/// <param name="Gap">Where what it gains goes: before its line ending, or its closing brace.</param>
/// <param name="End">After its line ending.</param>
/// <param name="MissingCells">How many cells it lacks. Below zero, it has too many.</param>
internal readonly record struct Row(RowRole Role, int Start, int Gap, int End, int MissingCells);

/// <summary>Rows of one input as they were written, each with its address.</summary>
internal sealed class RowBatch
{
    private readonly ByteBuffer _bytes = new(2 * TextSample.MaxLength);
    private readonly List<Row> _rows = [];
    private readonly List<MmdbAddress> _addresses = [];

    public InputForm Form { get; set; } = new(InputKind.Text);

    /// <summary>Whether its input began with a BOM.</summary>
    public bool HadBom { get; set; }

    /// <summary>Whether some of its bytes are not UTF-8.</summary>
    public bool HasOtherEncoding { get; private set; }

    public ReadOnlySpan<byte> Bytes => _bytes.Span;

    public ReadOnlySpan<Row> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>One for each row. That of a row without an address means nothing.</summary>
    public ReadOnlySpan<MmdbAddress> Addresses => CollectionsMarshal.AsSpan(_addresses);

    public static RowRole RoleFor(MmdbAddress? address) =>
        address is null ? RowRole.WithoutAddress : RowRole.WithAddress;

    /// <summary>Adds a row, whose gap is counted from its own start.</summary>
    public void Add(ReadOnlySpan<byte> written, RowRole role, MmdbAddress? address, int gap, int missingCells = 0)
    {
        var start = _bytes.Length;
        _bytes.Append(written);
        HasOtherEncoding |= !Utf8.IsValid(written);
        _rows.Add(new(role, start, start + gap, _bytes.Length, missingCells));
        _addresses.Add(address.GetValueOrDefault().Unmap());
    }

    public void Clear()
    {
        HasOtherEncoding = false;
        _bytes.Clear();
        _rows.Clear();
        _addresses.Clear();
    }
}
