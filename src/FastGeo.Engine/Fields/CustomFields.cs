using FastGeo.Formatting;

namespace FastGeo.Fields;

/// <summary>
/// Steps through the members of a summary's <c>custom</c>: a JSON object of strings, with no spaces in between.
/// </summary>
internal ref struct CustomFields(ReadOnlySpan<byte> json)
{
    public const string Prefix = "custom.";

    private ReadOnlySpan<byte> _rest = json.IsEmpty ? default : json[1..];

    /// <summary>The member's name as a JSON string.</summary>
    public ReadOnlySpan<byte> Name { get; private set; }

    /// <summary>Its value as a JSON string.</summary>
    public ReadOnlySpan<byte> Value { get; private set; }

    /// <summary>A name as fields have it: in lower case, with <c>_</c> for spaces.</summary>
    public static string Normalize(string name) =>
        string.Join('_', name.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The field for one member.</summary>
    public static SummaryField FieldNamed(string name)
    {
        var member = Normalize(name);
        var json = new ByteBuffer(capacity: 32).AppendJsonString(member).Span.ToArray();
        return SummaryFields.Custom with { Name = Prefix + member, Member = json };
    }

    /// <summary>The value of the member with a name, both as JSON strings; or nothing.</summary>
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

    // Also takes the colon, comma or brace after it.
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
