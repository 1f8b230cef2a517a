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

    private readonly ByteBuffer _values = new();
    private readonly byte[] _text = new byte[MaxTextLength];
    private readonly Found[] _found = new Found[FieldList.Total];
    private Language _language = Language.English;
    private int _keysSeen;

    /// <summary>Appends a record's <see cref="Rendering"/>.</summary>
    public void Render(MmdbValue record, Language language, ByteBuffer output)
    {
        (_language, _keysSeen) = (language, 0);
        _values.Clear();
        _found.AsSpan().Clear();
        Visit(record, SchemaNode.Root);

        foreach (ref var found in _found.AsSpan())
        {
            if (found.Length > 0 && Schemas.Rules[found.Rule].Beside is { } beside && (_keysSeen & (1 << (int)beside)) == 0)
                found = default;
        }

        FillFromCodes();
        var rendering = new Rendering.Writer(output);
        for (var field = Rendering.FirstField; (int)field < FieldList.Total; field++)
            rendering.Add(field, ValueOf(field));
    }

    private static bool IsCode(ReadOnlySpan<byte> text) => text is [>= (byte)'A' and <= (byte)'Z', >= (byte)'A' and <= (byte)'Z'];

    private ReadOnlySpan<byte> ValueOf(SummaryField field) => _values.Span.Slice(_found[(int)field].Start, _found[(int)field].Length);

    [SkipLocalsInit]
    private void Visit(MmdbValue value, SchemaNode node)
    {
        var kind = node.ChildCount == 0 ? MmdbKind.None : value.Kind;
        if (kind == MmdbKind.Map)
        {
            Span<byte> key = stackalloc byte[SchemaNode.MaxKeyLength];
            var wanted = node.ChildCount;
            foreach (var entry in value.EnumerateMap())
            {
                if (!entry.Key.TryCopyTo(key, out var length) || node.Child(key[..length]) is not { } child)
                    continue;
                Visit(entry.Value, child);
                if (--wanted == 0)
                    break;
            }
        }
        else if (kind == MmdbKind.Array && node.Child("0"u8) is { } first)
        {
            Visit(value[0], first);
        }
        else
        {
            foreach (var rule in node.Rules)
                Apply(rule, value);
        }
    }

    private void Apply(int index, MmdbValue value)
    {
        var rule = Schemas.Rules[index];
        ref var found = ref _found[(int)rule.Field];
        var start = _values.Length;
        if (found.Length == 0 || index < found.Rule)
            Read(rule.Reading, value);
        if (_values.Length > start)
            found = new(start, _values.Length - start, index);

        // A "country" that holds a name does not make the record one of the flat schemas.
        if (rule.Reading != Reading.TextIfCode || found.Length > 0 || value.ValueEquals(""u8))
            _keysSeen |= 1 << (int)rule.Field;
    }

    private void Read(Reading reading, MmdbValue value)
    {
        switch (reading)
        {
            case Reading.Names:
                var name = TextOf(value[_language.Key]);
                AddText(name.IsEmpty && _language != Language.English ? TextOf(value[Language.English.Key]) : name);
                break;
            case Reading.Number:
                AddNumber(value);
                break;
            case Reading.Whole:
                if (value.TryGetInteger(out long whole) || long.TryParse(TextOf(value).TrimStart("ASas"u8), NumberStyles.None, CultureInfo.InvariantCulture, out whole))
                    _values.AppendNumber(whole);
                break;
            case Reading.Flag:
                if (value.TryGetBoolean(out var flag) && flag)
                    _values.Append("true"u8);
                break;
            default:
                var text = TextOf(value);
                if (reading == Reading.Text || IsCode(text) == (reading == Reading.TextIfCode))
                    AddText(text);
                break;
        }
    }

    private ReadOnlySpan<byte> TextOf(MmdbValue value) => value.Kind == MmdbKind.String && value.TryCopyTo(_text, out var length) ? _text.AsSpan(0, length) : default;

    private void AddText(ReadOnlySpan<byte> text)
    {
        if (!text.IsEmpty)
            _values.AppendJsonString(text);
    }

    private void AddNumber(MmdbValue value)
    {
        if (value.TryGetSingle(out var single))
        {
            if (float.IsFinite(single))
                _values.AppendNumber(single);
        }
        else if (value.TryGetDouble(out var number) || double.TryParse(TextOf(value), NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            if (double.IsFinite(number))
                _values.AppendNumber(number);
        }
        else if (value.TryGetInteger(out long whole))
        {
            _values.AppendNumber(whole);
        }
    }

    private void FillFromCodes()
    {
        if (IsUnknown(SummaryField.Country))
            Fill(SummaryField.Country, Countries.NameOf(CodeIn(SummaryField.CountryCode)));
        if (IsUnknown(SummaryField.ContinentCode))
            Fill(SummaryField.ContinentCode, Countries.ContinentOf(CodeIn(SummaryField.CountryCode)));
        if (IsUnknown(SummaryField.Continent))
            Fill(SummaryField.Continent, Countries.NameOfContinent(CodeIn(SummaryField.ContinentCode)));

        bool IsUnknown(SummaryField field) => _found[(int)field].Length == 0;

        ReadOnlySpan<byte> CodeIn(SummaryField field) => Escaping.Unquote(ValueOf(field));

        void Fill(SummaryField field, ReadOnlySpan<byte> text)
        {
            var start = _values.Length;
            AddText(text);
            _found[(int)field] = new(start, _values.Length - start, 0);
        }
    }

    private readonly record struct Found(int Start, int Length, int Rule);
}
