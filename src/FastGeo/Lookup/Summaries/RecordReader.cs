using System.Globalization;
using System.Runtime.CompilerServices;
using FastGeo.Lookup.Fields;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup.Summaries;

/// <summary>Reads the fields of <see cref="SummaryFields"/> out of a record. One thread uses it at a time.</summary>
internal sealed class RecordReader
{
    // Longer text is not a name, and is left out.
    private const int MaxTextLength = 4 * 1024;

    // The field that each derived one is worked out from, by the derived one's index.
    private static readonly SummaryField?[] Origins = Array.ConvertAll(SummaryFields.All, OriginOf);

    // Where the record has a value for each probe, or -1.
    private readonly long[] _offsets = new long[Probe.Count];
    private readonly byte[] _text = new byte[MaxTextLength];

    /// <summary>Appends the <see cref="Rendering"/> of the record at an offset.</summary>
    public void Render(MmdbReader reader, long offset, Language language, ByteBuffer output)
    {
        language.Paths.Find(reader.ValueAt(offset), _offsets);
        var rendering = new Rendering.Writer(output);
        foreach (var field in SummaryFields.All)
        {
            var valueStart = rendering.Begin(field);
            if (field.Kind == FieldKind.Text)
                AppendText(TextOf(field, reader), output);
            else
                AppendScalar(field, reader, output);
            rendering.End(field, valueStart);
        }
    }

    private static SummaryField? OriginOf(SummaryField field) =>
        field.Otherwise is { } derivation ? SummaryFields.Named(derivation.From) : null;

    private static bool IsCode(ReadOnlySpan<byte> text) =>
        text is [>= (byte)'A' and <= (byte)'Z', >= (byte)'A' and <= (byte)'Z'];

    private static void AppendText(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (!text.IsEmpty)
            output.AppendJsonString(text);
    }

    private static void AppendFlag(in MmdbValue value, ByteBuffer output)
    {
        if (value.TryGetBoolean(out var flag) && flag)
            output.Append("true"u8);
    }

    // The first text under the field's keys, or else what can be derived. It lasts until text is next read.
    private ReadOnlySpan<byte> TextOf(SummaryField field, MmdbReader reader)
    {
        foreach (var probe in Probe.Of(field))
        {
            if (!Applies(probe, reader))
                continue;

            var text = Copy(reader.ValueAt(_offsets[probe.Number]));
            var hasItsForm = probe.Key.Form switch
            {
                KeyForm.Code => IsCode(text),
                KeyForm.NotCode => !IsCode(text),
                _ => true,
            };
            if (hasItsForm && !text.IsEmpty)
                return text;
        }

        if (field.Otherwise is not { } derivation)
            return default;
        var origin = TextOf(Origins[field.Index]!, reader);
        return derivation.Convert(origin);
    }

    private void AppendScalar(SummaryField field, MmdbReader reader, ByteBuffer output)
    {
        var start = output.Length;
        foreach (var probe in Probe.Of(field))
        {
            if (!Applies(probe, reader))
                continue;

            var value = reader.ValueAt(_offsets[probe.Number]);
            if (field.Kind == FieldKind.Number)
                AppendNumber(value, output);
            else if (field.Kind == FieldKind.WholeNumber)
                AppendWholeNumber(value, output);
            else
                AppendFlag(value, output);
            if (output.Length > start)
                return;
        }
    }

    private void AppendWholeNumber(in MmdbValue value, ByteBuffer output)
    {
        var isWhole = value.TryGetInteger(out long number);
        if (!isWhole)
        {
            var digits = Copy(value).TrimStart("ASas"u8);
            isWhole = long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number);
        }

        if (isWhole)
            output.AppendNumber(number);
    }

    private void AppendNumber(in MmdbValue value, ByteBuffer output)
    {
        var isReal =
            value.TryGetDouble(out var number)
            || double.TryParse(Copy(value), NumberStyles.Float, CultureInfo.InvariantCulture, out number);
        if (!double.IsFinite(number))
            return;

        // A 32-bit float is printed as one: as a double, 0.1 would be 0.10000000149011612.
        if (isReal && (float)number == number && value.Kind == MmdbKind.Float)
            output.AppendNumber((float)number);
        else if (isReal)
            output.AppendCoordinate(number);
        else if (value.TryGetInteger(out long whole))
            output.AppendNumber(whole);
    }

    // A string's text, and nothing for any other value.
    private ReadOnlySpan<byte> Copy(scoped in MmdbValue value) =>
        value.TryCopyString(_text, out var length) ? _text.AsSpan(0, length) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Applies(Probe probe, MmdbReader reader) =>
        _offsets[probe.Number] >= 0 && (probe.RequiredField is null || HasKeyFor(probe.RequiredField, reader));

    private bool HasKeyFor(SummaryField field, MmdbReader reader)
    {
        foreach (var probe in Probe.Of(field))
        {
            if (_offsets[probe.Number] < 0)
                continue;
            if (probe.Key.Form != KeyForm.Code)
                return true;

            // A key that should hold a code and holds a name belongs to some other schema.
            var value = reader.ValueAt(_offsets[probe.Number]);
            if (value.ValueEquals(""u8) || IsCode(Copy(value)))
                return true;
        }

        return false;
    }
}
