using System.Runtime.CompilerServices;

namespace FastGeo.Fields;

/// <summary>A selection of summary fields, in the order requested. The default value selects every field.</summary>
internal struct FieldList
{
    /// <summary>The most fields that a summary may have.</summary>
    public const int Capacity = 64;

    private Indexes _indexes;
    private byte _count;

    // The selected custom.NAME and decision fields. Their indexes continue after those of SummaryFields.All.
    private List<SummaryField>? _extraFields;

    /// <summary>
    /// The error for a name that is not a field. It does not quote the name, which could be a misplaced token.
    /// </summary>
    public static string Unknown { get; } =
        $"Unknown field. The fields are {string.Join(", ", SummaryFields.All.Select(each => each.Name))}, and custom.NAME.";

    /// <summary>
    /// The CSV columns used when no fields are requested. Programs read them by position, so do not add new fields.
    /// </summary>
    public static FieldList DefaultColumns { get; } = ParseDefaultColumns();

    public readonly bool IsAll => _count == 0;

    public readonly int Count => IsAll ? SummaryFields.All.Length : _count;

    public readonly SummaryField this[int position]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var index = IsAll ? position : _indexes[position];
            return index < SummaryFields.All.Length
                ? SummaryFields.All[index]
                : _extraFields![index - SummaryFields.All.Length];
        }
    }

    public readonly SummaryField[] ToArray()
    {
        var fields = new SummaryField[Count];
        for (var i = 0; i < fields.Length; i++)
            fields[i] = this[i];
        return fields;
    }

    /// <summary>Parses comma-separated field names. An empty list selects every field.</summary>
    public static bool TryParse(ReadOnlySpan<byte> names, out FieldList list, bool withDecision = false)
    {
        list = default;
        if (names.IsEmpty)
            return true;

        foreach (var range in names.Split((byte)','))
        {
            var name = names[range].Trim(" +"u8);
            if (name.IsEmpty)
                continue;
            var field = SummaryFields.Find(name) ?? (withDecision ? DecisionFields.Find(name) : null);
            if (field is null || list._count == Capacity)
                return false;

            var isExtra = field.Member is not null || field.Merge == Merge.Decision;
            list.AddOnce(isExtra ? list.IndexOfExtra(field) : (byte)field.Index);
        }

        return true;
    }

    private static FieldList ParseDefaultColumns()
    {
        var names =
            "ip,network,continent_code,continent,country_code,country,in_european_union,registered_country_code,"u8
            + "region_code,region,city,postal_code,latitude,longitude,accuracy_radius,time_zone,"u8
            + "asn,as_organization"u8;
        _ = TryParse(names, out var columns);
        return columns;
    }

    private byte IndexOfExtra(SummaryField field)
    {
        _extraFields ??= [];
        if (!_extraFields.Exists(each => each.Name == field.Name))
            _extraFields.Add(field);
        return (byte)(SummaryFields.All.Length + _extraFields.FindIndex(each => each.Name == field.Name));
    }

    private void AddOnce(byte index)
    {
        if (_indexes[.._count].Contains(index))
            return;
        _indexes[_count] = index;
        _count++;
    }

    [InlineArray(Capacity)]
    private struct Indexes
    {
        private byte _first;
    }
}
