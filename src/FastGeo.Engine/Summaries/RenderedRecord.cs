using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using FastGeo.Fields;
using FastGeo.Formatting;

namespace FastGeo.Summaries;

/// <summary>How detailed a record's location is.</summary>
internal enum PlaceDetail : byte
{
    None,
    NoCountry,
    Country,

    /// <summary>
    /// A country plus a region, city or coordinates. An override's location always has this level, even if it is empty.
    /// </summary>
    Finer,
}

/// <summary>
/// One record's summary fields in the form that the cache stores: a header, a table of each field's end position, and
/// then the fields as JSON members, each preceded by a comma. So a typical answer takes one copy, and a single field is
/// one slice.
/// </summary>
/// <remarks>
/// The header has 24 bits for the <see cref="FieldGroup"/>s that the record has, 2 for its <see cref="PlaceDetail"/>,
/// and 6 for the index of the last field in the table. The table stops at that field, because most records have none of
/// the later fields.
/// </remarks>
/// <param name="bytes">Starts with the rendered record, and may extend past its end.</param>
internal readonly ref struct RenderedRecord(ReadOnlySpan<byte> bytes)
{
    private const int HeaderLength = sizeof(uint);
    private const int DetailBits = 2;

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    /// <summary>The JSON members of all public fields that have a value.</summary>
    public ReadOnlySpan<byte> Members
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Between(1, SummaryFields.All.Length - 1);
    }

    /// <summary>A bit for each field group that the record has.</summary>
    public uint Groups
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => BinaryPrimitives.ReadUInt32LittleEndian(_bytes) & ((1u << FieldGroup.Capacity) - 1);
    }

    private PlaceDetail Place => (PlaceDetail)(_bytes[HeaderLength - 1] & ((1 << DetailBits) - 1));

    private int LastField => _bytes[HeaderLength - 1] >> DetailBits;

    /// <summary>Gets a field's JSON value, or an empty span if it is unknown.</summary>
    public ReadOnlySpan<byte> this[SummaryField field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var member = Between(field.Index, field.Index);
            return member.IsEmpty ? default : member[field.JsonStart.Length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> MembersOf(FieldGroup group) => Between(group.First, group.Last);

    /// <summary>
    /// Whether this record's location should replace an earlier record's. It must be more detailed, and if the earlier
    /// record has a country, it must be in the same country.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBetterPlaceThan(RenderedRecord earlier) =>
        Place > earlier.Place && (earlier.Place < PlaceDetail.Country || HasCountryOf(earlier));

    private bool HasCountryOf(RenderedRecord other) =>
        this[SummaryFields.CountryCode].SequenceEqual(other[SummaryFields.CountryCode]);

    // A field starts where the previous field ends. There is always a previous field, because the table begins with ip
    // and network, which are empty here and never read.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Between(int first, int last) => _bytes[EndOf(first - 1)..EndOf(last)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EndOf(int field) =>
        BinaryPrimitives.ReadUInt16LittleEndian(
            _bytes[(HeaderLength + (sizeof(ushort) * Math.Min(field, LastField)))..]
        );

    /// <summary>Writes a rendered record. Fields must be added in index order.</summary>
    public ref struct Writer
    {
        private static readonly SummaryField[] FinerFields =
        [
            .. "region_code region city latitude".Split(' ').Select(SummaryFields.Named),
        ];

        private readonly ByteBuffer _output;
        private readonly int _start;
        private readonly int _lastField;
        private int _nextField;
        private uint _groups;
        private uint _falseFlagGroups;

        public Writer(ByteBuffer output, int lastField)
        {
            _lastField = lastField;
            _output = output;
            _start = output.Length;
            var tableEnd = HeaderLength + (sizeof(ushort) * (lastField + 1));
            output.GetSpan(tableEnd);
            output.Advance(tableEnd);
        }

        public void AddText(SummaryField field, ReadOnlySpan<byte> text)
        {
            var before = _output.Length;
            if (!text.IsEmpty)
                _output.Append(field.JsonStart).AppendJsonString(text);
            End(field, before);
        }

        public void AddFlag(SummaryField field, bool? flag)
        {
            var before = _output.Length;
            if (flag == true)
                _output.Append(field.JsonStart).Append("true"u8);
            else if (flag == false && field.Merge != Merge.Place)
                _falseFlagGroups |= 1u << field.Group;
            End(field, before);
        }

        public void AddWholeNumber(SummaryField field, long number)
        {
            var before = _output.Length;
            if (number > 0)
                _output.Append(field.JsonStart).AppendNumber(number);
            End(field, before);
        }

        public void AddCoordinate(SummaryField field, double? degrees)
        {
            var before = _output.Length;
            if (degrees is { } known)
                _output.Append(field.JsonStart).AppendCoordinate(known);
            End(field, before);
        }

        public void AddJson(SummaryField field, ReadOnlySpan<byte> json)
        {
            var before = _output.Length;
            if (!json.IsEmpty)
                _output.Append(field.JsonStart).Append(json);
            End(field, before);
        }

        /// <summary>
        /// Finishes an override's record. A <c>false</c> flag and an explicitly empty location count as known, so later
        /// databases cannot fill them in. Any location gets the highest detail level, so no later database can replace
        /// it.
        /// </summary>
        public void FinishAsOverride(bool mentionsPlace)
        {
            var placeGroup = 1u << SummaryFields.CountryCode.Group;
            _groups |= _falseFlagGroups | (mentionsPlace ? placeGroup : 0);
            Finish();
            if ((_groups & placeGroup) != 0)
                _output.Span[_start + HeaderLength - 1] |= (byte)PlaceDetail.Finer;
        }

        public readonly void Finish()
        {
            var written = _output.Span[_start..];
            BinaryPrimitives.WriteUInt32LittleEndian(written, _groups);
            written[HeaderLength - 1] = (byte)(_lastField << DetailBits);
            written[HeaderLength - 1] |= (byte)DetailOf(new(written));
        }

        private readonly PlaceDetail DetailOf(RenderedRecord written)
        {
            var country = SummaryFields.CountryCode;
            if (written[country].IsEmpty)
                return (_groups & (1u << country.Group)) == 0 ? PlaceDetail.None : PlaceDetail.NoCountry;

            foreach (var field in FinerFields)
            {
                if (!written[field].IsEmpty)
                    return PlaceDetail.Finer;
            }

            return PlaceDetail.Country;
        }

        // Records where a field ends. The field is dropped if its end position does not fit in the table's 16 bits.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void End(SummaryField field, int before)
        {
            if (_output.Length - _start > ushort.MaxValue)
                _output.Length = before;
            if (_output.Length > before)
                _groups |= 1u << field.Group;

            // Skipped fields are empty, so they end where this field starts.
            var table = _output.Span[(_start + HeaderLength)..];
            for (; _nextField <= field.Index; _nextField++)
            {
                var end = _nextField < field.Index ? before : _output.Length;
                BinaryPrimitives.WriteUInt16LittleEndian(
                    table[(sizeof(ushort) * _nextField)..],
                    (ushort)(end - _start)
                );
            }
        }
    }
}
