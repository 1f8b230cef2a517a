using System.Buffers.Binary;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>
/// One record's summary fields as the cache holds them: where each field ends, then the fields as JSON members
/// with a comma before each. So the usual answer is one copy, and a single field is one slice.
/// </summary>
internal readonly ref struct Rendering(ReadOnlySpan<byte> bytes)
{
    public const SummaryField FirstField = SummaryField.ContinentCode;
    private const int HeaderLength = sizeof(ushort) * (FieldList.Total - (int)FirstField);

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public bool HasCountry => !Member(SummaryField.CountryCode).IsEmpty;

    /// <summary>The members from <c>continent_code</c> to <c>time_zone</c>.</summary>
    public ReadOnlySpan<byte> PlaceMembers =>
        _bytes.IsEmpty ? default : _bytes[HeaderLength..EndOf(SummaryField.TimeZone)];

    public ReadOnlySpan<byte> AsMembers => _bytes.IsEmpty ? default : _bytes[EndOf(SummaryField.TimeZone)..];

    /// <summary>A field's JSON value, or nothing if it is unknown.</summary>
    public ReadOnlySpan<byte> this[SummaryField field] =>
        Member(field) is { IsEmpty: false } member ? member[FieldList.MemberOf(field).Length..] : default;

    private ReadOnlySpan<byte> Member(SummaryField field) =>
        _bytes.IsEmpty ? default : _bytes[(field == FirstField ? HeaderLength : EndOf(field - 1))..EndOf(field)];

    private int EndOf(SummaryField field) =>
        BinaryPrimitives.ReadUInt16LittleEndian(_bytes[(sizeof(ushort) * (field - FirstField))..]);

    /// <summary>Takes every field, in order.</summary>
    public readonly ref struct Writer
    {
        private readonly ByteBuffer _output;
        private readonly int _start;

        public Writer(ByteBuffer output)
        {
            (_output, _start) = (output, output.Length);
            output.GetSpan(HeaderLength);
            output.Advance(HeaderLength);
        }

        /// <summary>Writes a field's name, and returns where its value starts.</summary>
        public int Begin(SummaryField field) => _output.Append(FieldList.MemberOf(field)).Length;

        /// <summary>Ends a field, taking its name back if no value followed.</summary>
        public void End(SummaryField field, int valueStart)
        {
            if (_output.Length == valueStart || _output.Length - _start > ushort.MaxValue)
                _output.Length = valueStart - FieldList.MemberOf(field).Length;
            BinaryPrimitives.WriteUInt16LittleEndian(
                _output.Span[(_start + (sizeof(ushort) * (field - FirstField)))..],
                (ushort)(_output.Length - _start)
            );
        }
    }
}
