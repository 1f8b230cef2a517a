using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Summaries;

/// <summary>Reads the fields of <see cref="SummaryFields"/> out of a record. One thread uses it at a time.</summary>
internal sealed class RecordReader
{
    // Text longer than this cannot be a real name, and is ignored.
    private const int MaxTextLength = 4 * 1024;

    private static readonly ulong DerivedFields = SummaryFields
        .Stored.Where(field => field.Fallback is not null)
        .Aggregate(0UL, (bits, field) => bits | (1UL << field.Index));

    private static readonly SearchValues<byte> PlainNameBytes = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyz0123456789_"u8
    );
    private static readonly SummaryField Latitude = SummaryFields.Named("latitude");
    private static readonly SummaryField Longitude = SummaryFields.Named("longitude");

    // For each path, the offset of its value in the current record, or -1 if the record has none.
    private readonly long[] _offsets = new long[KeyPath.PathCount];
    private readonly byte[] _text = new byte[MaxTextLength];
    private readonly ByteBuffer _json = new(capacity: 128);
    private RecordShape _shape;

    /// <summary>Appends the <see cref="RenderedRecord"/> of the record at an offset.</summary>
    public void Render(MmdbReader reader, long offset, Language language, bool isOverride, ByteBuffer output)
    {
        language.Paths.Find(reader.ValueAt(offset), _offsets);
        var fields = language.IsOnlyCountryCode ? 1UL << SummaryFields.CountryCode.Index : FindCandidateFields();
        FindShape(reader);
        var (latitude, longitude) = CoordinatesOf(reader);

        var writer = new RenderedRecord.Writer(output, lastField: BitOperations.Log2(fields));
        for (; fields != 0; fields &= fields - 1)
        {
            var field = SummaryFields.Stored[BitOperations.TrailingZeroCount(fields)];
            if (field.IsText)
                writer.AddText(field, TextOf(field, reader));
            else if (field.Kind == FieldKind.Flag)
                writer.AddFlag(field, FlagOf(field, reader));
            else if (field.Kind == FieldKind.WholeNumber)
                writer.AddWholeNumber(field, WholeNumberOf(field, reader));
            else if (field.Kind == FieldKind.Coordinate)
                writer.AddCoordinate(field, field.Index == Latitude.Index ? latitude : longitude);
            else if (field.Kind == FieldKind.ListNames)
                writer.AddJson(field, ListNamesOf(field, reader));
            else
                writer.AddJson(field, CustomOf(field, reader));
        }

        var mentionsPlace =
            (_shape & (RecordShape.HasCountry | RecordShape.MentionsCountry)) != 0
            && (_shape & RecordShape.DescribesOwner) == 0;
        if (isOverride)
            writer.FinishAsOverride(mentionsPlace);
        else
            writer.Finish();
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

    // Returns a bit for each field that the record has a key for, or that can be derived. Most records have only a few
    // fields, and the rest are skipped.
    private ulong FindCandidateFields()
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

    // Called when the record has no valid country code. A short string such as "ZZ" or "-" under a country code key is
    // a placeholder for an unknown country. Longer text, such as a name, means that the record uses another schema.
    private bool HasPlaceholderForCountry(MmdbReader reader)
    {
        foreach (ref readonly var keyPath in KeyPath.Of(SummaryFields.CountryCode).AsSpan())
        {
            if (Applies(keyPath) && ValueOf(keyPath, reader) is { Kind: MmdbKind.String, Length: <= 2 })
                return true;
        }

        return false;
    }

    // Returns the first valid text under the field's keys, or else the derived value. The result may point into _text,
    // so it is valid only until the next text is read.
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
        field.Fallback is { } derivation ? derivation.Convert(TextOf(derivation.Origin, reader)) : default;

    // Returns true if any of the field's keys is true, and null if the record neither has nor implies a value.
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

    // Converts the names to a JSON array. Only valid names are kept, so none has a comma or needs escaping.
    private ReadOnlySpan<byte> ListNamesOf(SummaryField field, MmdbReader reader)
    {
        _json.Clear();
        if (ValueOf(KeyPath.Of(field)[0], reader) is not { Kind: MmdbKind.Array } names)
            return default;

        foreach (var item in names.EnumerateArray())
        {
            var name = Scalars.TextOf(item, _text);
            if (NameRules.IsValid(name))
                _json.Append(_json.Length == 0 ? '[' : ',').AppendJsonString(name);
        }

        return _json.Length == 0 ? default : _json.Append(']').Span;
    }

    // Converts the scalar members of the custom map to a JSON object of strings. Returns an empty span if it has none.
    private ReadOnlySpan<byte> CustomOf(SummaryField field, MmdbReader reader)
    {
        _json.Clear();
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

            _json.Append(_json.Length == 0 ? '{' : ',');
            if (name.ContainsAnyExcept(PlainNameBytes))
                _json.AppendJsonString(CustomFields.Normalize(key.GetString()));
            else
                _json.AppendJsonString(name);

            _json.Append(':');
            if (value.Kind == MmdbKind.String)
                _json.AppendJsonString(Scalars.TextOf(value, _text));
            else
                _json.AppendJsonString(value.ToString());
        }

        return _json.Length == 0 ? default : _json.Append('}').Span;
    }

    // Vendors use 0,0 for an unknown location, so that pair is treated as missing.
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
    private bool Applies(in KeyPath keyPath) => _offsets[keyPath.Index] >= 0 && keyPath.Key.CountsIn(_shape);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private MmdbValue ValueOf(in KeyPath keyPath, MmdbReader reader) => reader.ValueAt(_offsets[keyPath.Index]);
}
