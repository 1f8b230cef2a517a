using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>Reads the fields of <see cref="SummaryFields"/> out of a record. One thread uses it at a time.</summary>
internal sealed class RecordReader
{
    // Longer text is not a name, and is left out.
    private const int MaxTextLength = 4 * 1024;

    private static readonly ulong DerivedFields = SummaryFields
        .Stored.Where(field => field.Otherwise is not null)
        .Aggregate(0UL, (bits, field) => bits | (1UL << field.Index));

    private static readonly SearchValues<byte> PlainNameBytes = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyz0123456789_"u8
    );
    private static readonly SummaryField Latitude = SummaryFields.Named("latitude");
    private static readonly SummaryField Longitude = SummaryFields.Named("longitude");

    // Where the record has a value for each path, or -1.
    private readonly long[] _offsets = new long[KeyPath.PathCount];
    private readonly byte[] _text = new byte[MaxTextLength];
    private readonly ByteBuffer _custom = new(capacity: 128);
    private RecordShape _shape;

    /// <summary>Appends the <see cref="RenderedRecord"/> of the record at an offset.</summary>
    public void Render(MmdbReader reader, long offset, Language language, bool isOverride, ByteBuffer output)
    {
        language.Paths.Find(reader.ValueAt(offset), _offsets);
        var fields = language.IsOnlyCountryCode ? 1UL << SummaryFields.CountryCode.Index : Survey();
        FindShape(reader);
        var (latitude, longitude) = CoordinatesOf(reader);

        var rendering = new RenderedRecord.Writer(output, lastField: BitOperations.Log2(fields));
        for (; fields != 0; fields &= fields - 1)
        {
            var field = SummaryFields.Stored[BitOperations.TrailingZeroCount(fields)];
            if (field.IsText)
                rendering.AddText(field, TextOf(field, reader));
            else if (field.Kind == FieldKind.Flag)
                rendering.AddFlag(field, FlagOf(field, reader));
            else if (field.Kind == FieldKind.WholeNumber)
                rendering.AddWholeNumber(field, WholeNumberOf(field, reader));
            else if (field.Kind == FieldKind.Coordinate)
                rendering.AddCoordinate(field, field.Index == Latitude.Index ? latitude : longitude);
            else
                rendering.AddJson(field, CustomOf(field, reader));
        }

        var mentionsPlace =
            (_shape & (RecordShape.HasCountry | RecordShape.MentionsCountry)) != 0
            && (_shape & RecordShape.DescribesOwner) == 0;
        if (isOverride)
            rendering.FinishAsOverride(mentionsPlace);
        else
            rendering.Finish();
    }

    private static ReadOnlySpan<byte> Cleaned(ReadOnlySpan<byte> text, FieldKind kind, KeyForm form)
    {
        if (form is KeyForm.Code or KeyForm.NotCode && Countries.IsTwoLetters(text) != (form == KeyForm.Code))
            return default;

        return kind switch
        {
            FieldKind.CountryCode => Countries.CodeOf(text),
            FieldKind.ContinentCode => Countries.ContinentCodeOf(text),
            _ => Scalars.IsPlaceholder(text) ? default : text,
        };
    }

    // Gives a bit for each field that the record may have, which is few of them.
    private ulong Survey()
    {
        var fields = DerivedFields;
        var bits = KeyPath.FieldBits;
        for (var i = RecordShapes.Markers.Length; i < bits.Length; i++)
            fields |= _offsets[i] < 0 ? 0 : bits[i];
        return fields;
    }

    private void FindShape(MmdbReader reader)
    {
        var marked = RecordShape.None;
        var markers = RecordShapes.Markers;
        for (var i = 0; i < markers.Length; i++)
            marked |= _offsets[i] < 0 ? RecordShape.None : markers[i].RecordShape;

        _shape = RecordShapes.Complete(marked);
        if (!TextOf(SummaryFields.CountryCode, reader).IsEmpty)
            _shape |= RecordShape.HasCountry;
        else if ((_shape & RecordShape.HasCountry) != 0 || HasPlaceholderForCountry(reader))
            _shape |= RecordShape.HasCountry | RecordShape.HasUnknownCountry;
    }

    // A key that may hold a code and holds a name belongs to some other schema. One that holds "ZZ" or "-" does not.
    private bool HasPlaceholderForCountry(MmdbReader reader)
    {
        foreach (ref readonly var keyPath in KeyPath.Of(SummaryFields.CountryCode).AsSpan())
        {
            if (Applies(keyPath) && ValueOf(keyPath, reader) is { Kind: MmdbKind.String, Length: <= 2 })
                return true;
        }

        return false;
    }

    // The first text under the field's keys, or else what can be derived. It lasts until text is next read.
    private ReadOnlySpan<byte> TextOf(SummaryField field, MmdbReader reader)
    {
        foreach (ref readonly var keyPath in KeyPath.Of(field).AsSpan())
        {
            if (!Applies(keyPath))
                continue;

            var text = Cleaned(Scalars.TextOf(ValueOf(keyPath, reader), _text), field.Kind, keyPath.Key.Form);
            if (!text.IsEmpty)
                return text;
        }

        return Derived(field, reader);
    }

    private ReadOnlySpan<byte> Derived(SummaryField field, MmdbReader reader) =>
        field.Otherwise is { } derivation ? derivation.Convert(TextOf(derivation.Origin, reader)) : default;

    // True if any of its keys is, and null if the record does not say.
    private bool? FlagOf(SummaryField field, MmdbReader reader)
    {
        bool? flag = null;
        foreach (ref readonly var keyPath in KeyPath.Of(field).AsSpan())
        {
            if (flag != true && Applies(keyPath))
                flag = Scalars.FlagOf(ValueOf(keyPath, reader)) ?? flag;
        }

        return flag ?? (Derived(field, reader).IsEmpty ? null : true);
    }

    private long WholeNumberOf(SummaryField field, MmdbReader reader)
    {
        foreach (ref readonly var keyPath in KeyPath.Of(field).AsSpan())
        {
            if (Applies(keyPath) && Scalars.WholeNumberOf(ValueOf(keyPath, reader)) is > 0 and var number)
                return number;
        }

        return 0;
    }

    // The map's texts and other single values as a JSON object of strings, or nothing if it has none.
    private ReadOnlySpan<byte> CustomOf(SummaryField field, MmdbReader reader)
    {
        _custom.Clear();
        if (ValueOf(KeyPath.Of(field)[0], reader) is not { Kind: MmdbKind.Map } map)
            return default;

        foreach (var (key, value) in map.EnumerateMap())
        {
            var name = Scalars.TextOf(key, _text);
            if (
                name.IsEmpty
                || value
                    is { Kind: MmdbKind.Map or MmdbKind.Array }
                        or { Kind: MmdbKind.String, Length: 0 or > MaxTextLength }
            )
            {
                continue;
            }

            _custom.Append(_custom.Length == 0 ? '{' : ',');
            if (name.ContainsAnyExcept(PlainNameBytes))
                _custom.AppendJsonString(CustomFields.Normalize(key.GetString()));
            else
                _custom.AppendJsonString(name);

            _custom.Append(':');
            if (value.Kind == MmdbKind.String)
                _custom.AppendJsonString(Scalars.TextOf(value, _text));
            else
                _custom.AppendJsonString(value.ToString());
        }

        return _custom.Length == 0 ? default : _custom.Append('}').Span;
    }

    // Vendors put what they cannot place at 0,0.
    private (double? Latitude, double? Longitude) CoordinatesOf(MmdbReader reader)
    {
        var latitude = DegreesOf(Latitude, limit: 90, reader);
        var longitude = DegreesOf(Longitude, limit: 180, reader);
        return latitude == 0 && longitude == 0 ? (null, null) : (latitude, longitude);
    }

    private double? DegreesOf(SummaryField field, double limit, MmdbReader reader)
    {
        foreach (ref readonly var keyPath in KeyPath.Of(field).AsSpan())
        {
            if (
                Applies(keyPath)
                && Scalars.NumberOf(ValueOf(keyPath, reader)) is { } degrees
                && Math.Abs(degrees) <= limit
            )
            {
                return degrees;
            }
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Applies(in KeyPath keyPath) => _offsets[keyPath.Number] >= 0 && keyPath.Key.CountsIn(_shape);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private MmdbValue ValueOf(in KeyPath keyPath, MmdbReader reader) => reader.ValueAt(_offsets[keyPath.Number]);
}
