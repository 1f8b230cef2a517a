using FastGeo.Formatting;

namespace FastGeo.Fields;

/// <summary>
/// Enumerates the members of a summary's <c>custom</c> field, which is a JSON object with only string values and no
/// whitespace between tokens.
/// </summary>
internal ref struct CustomFields(ReadOnlySpan<byte> json)
{
    public const string Prefix = "custom.";

    private ReadOnlySpan<byte> _rest = json.IsEmpty ? default : json[1..];

    /// <summary>The current member's name, as a quoted JSON string.</summary>
    public ReadOnlySpan<byte> Name { get; private set; }

    /// <summary>The current member's value, as a quoted JSON string.</summary>
    public ReadOnlySpan<byte> Value { get; private set; }

    /// <summary>Converts a name to the form that fields use: lower case, with <c>_</c> in place of spaces.</summary>
    public static string Normalize(string name) =>
        string.Join('_', name.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Creates the field <c>custom.NAME</c>, which selects one member of <c>custom</c>.</summary>
    public static SummaryField FieldNamed(string name)
    {
        var member = Normalize(name);
        var json = new ByteBuffer(capacity: 32).AppendJsonString(member).Span.ToArray();
        return SummaryFields.Custom with { Name = Prefix + member, Member = json };
    }

    /// <summary>
    /// Returns the value of the named member, or an empty span if there is none. The name and the value are both quoted
    /// JSON strings.
    /// </summary>
    public static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> json, ReadOnlySpan<byte> name)
    {
        for (var members = new CustomFields(json); members.MoveNext(); )
        {
            if (members.Name.SequenceEqual(name))
                return members.Value;
        }

        return default;
    }

    public bool MoveNext()
    {
        if (_rest is not [(byte)'"', ..])
            return false;

        Name = TakeString();
        Value = TakeString();
        return true;
    }

    // Consumes one JSON string, and the colon, comma or brace after it.
    private ReadOnlySpan<byte> TakeString()
    {
        var end = 1;
        while (_rest[end] != '"')
            end += _rest[end] == '\\' ? 2 : 1;

        var text = _rest[..(end + 1)];
        _rest = _rest[(end + 2)..];
        return text;
    }
}
