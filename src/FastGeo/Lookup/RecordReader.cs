using System.Globalization;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>Reads the summary fields out of a record, by the rules of <see cref="Schemas"/>. One thread uses it at a time.</summary>
internal sealed class RecordReader
{
    // Longer text is not a name, and is left out. At this length all fields fit the 64 KB of a Rendering.
    private const int MaxTextLength = 4 * 1024;

    private readonly long[] _offsets = new long[Schemas.Steps.Length];
    private readonly byte[] _text = new byte[MaxTextLength];

    /// <summary>Appends the <see cref="Rendering"/> of the record at an offset.</summary>
    public void Render(MmdbReader reader, long offset, Language language, ByteBuffer output)
    {
        language.Paths.Find(reader.ValueAt(offset), _offsets);
        var rendering = new Rendering.Writer(output);
        for (var field = Rendering.FirstField; (int)field < FieldList.Total; field++)
        {
            var start = rendering.Begin(field);
            foreach (var step in Schemas.StepsOf(field))
            {
                if (!Applies(step, reader))
                    continue;
                Append(Schemas.Steps[step].Reading, reader.ValueAt(_offsets[step]), output);
                if (output.Length > start)
                    break;
            }

            if (
                output.Length == start
                && field is SummaryField.ContinentCode or SummaryField.Continent or SummaryField.Country
            )
            {
                AppendText(FromCodes(field, reader), output);
            }

            rendering.End(field, start);
        }
    }

    private static bool IsCode(ReadOnlySpan<byte> text) =>
        text is [>= (byte)'A' and <= (byte)'Z', >= (byte)'A' and <= (byte)'Z'];

    private static void AppendText(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        if (!text.IsEmpty)
            output.AppendJsonString(text);
    }

    private void Append(Reading reading, in MmdbValue value, ByteBuffer output)
    {
        switch (reading)
        {
            case Reading.Number:
                AppendNumber(value, output);
                break;
            case Reading.Whole:
                if (
                    value.TryGetInteger(out long whole)
                    || long.TryParse(
                        TextOf(value).TrimStart("ASas"u8),
                        NumberStyles.None,
                        CultureInfo.InvariantCulture,
                        out whole
                    )
                )
                {
                    output.AppendNumber(whole);
                }

                break;
            case Reading.Flag:
                if (value.TryGetBoolean(out var flag) && flag)
                    output.Append("true"u8);
                break;
            default:
                AppendText(TextOf(value, reading), output);
                break;
        }
    }

    private void AppendNumber(in MmdbValue value, ByteBuffer output)
    {
        if (
            value.TryGetDouble(out var number)
            || double.TryParse(TextOf(value), NumberStyles.Float, CultureInfo.InvariantCulture, out number)
        )
        {
            if (!double.IsFinite(number))
                return;
            if ((float)number == number && value.Kind == MmdbKind.Float)
                output.AppendNumber((float)number);
            else
                output.AppendCoordinate(number);
        }
        else if (value.TryGetInteger(out long whole))
        {
            output.AppendNumber(whole);
        }
    }

    private ReadOnlySpan<byte> TextOf(scoped in MmdbValue value, Reading reading = Reading.Text) =>
        value.TryCopyString(_text, out var length)
        && (
            reading is not (Reading.TextIfCode or Reading.TextIfName)
            || IsCode(_text.AsSpan(0, length)) == (reading == Reading.TextIfCode)
        )
            ? _text.AsSpan(0, length)
            : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Applies(int step, MmdbReader reader) =>
        _offsets[step] >= 0 && (Schemas.Steps[step].Beside is not { } beside || HasKeyFor(beside, reader));

    // A "country" that holds a name does not make the record one of the flat schemas.
    private bool HasKeyFor(SummaryField field, MmdbReader reader)
    {
        foreach (var step in Schemas.StepsOf(field))
        {
            if (
                _offsets[step] >= 0
                && (
                    Schemas.Steps[step].Reading != Reading.TextIfCode
                    || (
                        reader.ValueAt(_offsets[step]) is var value
                        && (value.ValueEquals(""u8) || IsCode(TextOf(value)))
                    )
                )
            )
            {
                return true;
            }
        }

        return false;
    }

    private ReadOnlySpan<byte> FromCodes(SummaryField field, MmdbReader reader) =>
        field switch
        {
            SummaryField.Country => Countries.NameOf(Code(SummaryField.CountryCode, reader)),
            SummaryField.ContinentCode => Countries.ContinentOf(Code(SummaryField.CountryCode, reader)),
            _ => Countries.NameOfContinent(
                Code(SummaryField.ContinentCode, reader) is { IsEmpty: false } code
                    ? code
                    : FromCodes(SummaryField.ContinentCode, reader)
            ),
        };

    private ReadOnlySpan<byte> Code(SummaryField field, MmdbReader reader)
    {
        foreach (var step in Schemas.StepsOf(field))
        {
            if (
                Applies(step, reader)
                && TextOf(reader.ValueAt(_offsets[step]), Schemas.Steps[step].Reading) is { IsEmpty: false } code
            )
            {
                return code;
            }
        }

        return default;
    }
}
