using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace FastGeo.Lookup;

/// <summary>Some summary fields, in the order in which they were asked for. The default is all of them.</summary>
internal struct FieldList
{
    public const int Total = (int)SummaryField.AsOrganization + 1;

    private static readonly string[] Names =
    [
        .. Enum.GetNames<SummaryField>().Select(JsonNamingPolicy.SnakeCaseLower.ConvertName),
    ];
    private static readonly byte[][] Members = [.. Names.Select(name => Encoding.ASCII.GetBytes($",\"{name}\":"))];

    private Slots _fields;
    private byte _count;

    /// <summary>The error for a name that is not a field. It does not quote the name, which could be a misplaced token.</summary>
    public static string Unknown { get; } = $"Unknown field. The fields are {string.Join(", ", Names)}.";

    public readonly bool IsAll => _count == 0;

    public readonly int Count => IsAll ? Total : _count;

    public readonly SummaryField this[int index] => IsAll ? (SummaryField)index : _fields[index];

    public static string NameOf(SummaryField field) => Names[(int)field];

    /// <summary>What stands before a field's value in JSON: <c>,"name":</c>.</summary>
    public static ReadOnlySpan<byte> MemberOf(SummaryField field) => Members[(int)field];

    public static bool TryParseField(ReadOnlySpan<byte> name, out SummaryField field)
    {
        for (field = 0; (int)field < Total; field++)
        {
            if (Ascii.EqualsIgnoreCase(name, NameOf(field)))
                return true;
        }

        return false;
    }

    /// <summary>Reads names joined by commas. No names at all means every field.</summary>
    public static bool TryParse(ReadOnlySpan<byte> names, out FieldList list)
    {
        list = default;
        if (names.IsEmpty)
            return true;

        var seen = 0;
        foreach (var range in names.Split((byte)','))
        {
            var name = names[range].Trim(" +"u8);
            if (name.IsEmpty)
                continue;
            if (!TryParseField(name, out var field))
                return false;
            if ((seen & (1 << (int)field)) == 0)
                list._fields[list._count++] = field;
            seen |= 1 << (int)field;
        }

        return true;
    }

    [InlineArray(Total)]
    private struct Slots
    {
        private SummaryField _first;
    }
}
