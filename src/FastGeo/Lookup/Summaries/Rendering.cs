using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using FastGeo.Lookup.Fields;
using FastGeo.Text;

namespace FastGeo.Lookup.Summaries;

/// <summary>
/// One record's summary fields as the cache holds them: a table of where each field ends, and then the fields as JSON
/// members with a comma before each. So the usual answer is one copy, and a single field is one slice.
/// </summary>
/// <param name="bytes">Starts with the rendering, and may go on past it.</param>
internal readonly ref struct Rendering(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    /// <summary>The members of every field that is known.</summary>
    public ReadOnlySpan<byte> Members
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Between(1, SummaryFields.All.Length - 1);
    }

    private bool HasCountry
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => HasAny(SummaryFields.CountryCode.Index, SummaryFields.CountryCode.Index);
    }

    /// <summary>A field's JSON value, or nothing if it is unknown.</summary>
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasAnyOf(FieldGroup group) => HasAny(group.First, group.Last);

    /// <summary>
    /// A place with a country beats one without, and any place beats none. Otherwise the earlier stands.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBetterPlaceThan(Rendering earlier) =>
        !earlier.HasCountry
        && (HasCountry || (HasAnyOf(SummaryFields.Place) && !earlier.HasAnyOf(SummaryFields.Place)));

    // A field starts where the one before it ends. There always is one before it, as the table begins with ip and
    // network, which are empty here and never asked for.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Between(int first, int last) => _bytes[EndOf(first - 1)..EndOf(last)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasAny(int first, int last) => EndOf(last) > EndOf(first - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EndOf(int field) => BinaryPrimitives.ReadUInt16LittleEndian(_bytes[(sizeof(ushort) * field)..]);

    /// <summary>Takes every field, in order.</summary>
    public readonly ref struct Writer
    {
        private readonly ByteBuffer _output;
        private readonly int _start;

        public Writer(ByteBuffer output)
        {
            _output = output;
            _start = output.Length;
            var tableLength = sizeof(ushort) * SummaryFields.All.Length;
            output.GetSpan(tableLength);
            output.Advance(tableLength);
        }

        /// <summary>Writes a field's name, and returns where its value starts.</summary>
        public int Begin(SummaryField field)
        {
            _output.Append(field.JsonStart);
            return _output.Length;
        }

        /// <summary>
        /// Ends a field. Its name is taken back if no value followed, or if the table cannot reach its end.
        /// </summary>
        public void End(SummaryField field, int valueStart)
        {
            if (_output.Length == valueStart || _output.Length - _start > ushort.MaxValue)
                _output.Length = valueStart - field.JsonStart.Length;
            var entry = _output.Span[(_start + (sizeof(ushort) * field.Index))..];
            BinaryPrimitives.WriteUInt16LittleEndian(entry, (ushort)(_output.Length - _start));
        }
    }
}
