using System.Text;

namespace FastGeo.Fields;

/// <summary>The type of a field's value. A value in a record that cannot be read as this type is ignored.</summary>
internal enum FieldKind
{
    Text,

    /// <summary>A two-letter country or territory code, in any case. <c>UK</c> is read as <c>GB</c>.</summary>
    CountryCode,

    /// <summary>A two-letter continent code.</summary>
    ContinentCode,

    /// <summary>Degrees, stored as a number or as text.</summary>
    Coordinate,

    /// <summary>A positive integer, stored as a number or as text. The text may start with "AS".</summary>
    WholeNumber,

    /// <summary>A boolean, or the text <c>true</c> or <c>false</c>. It is shown only when it is true.</summary>
    Flag,

    /// <summary>An array of the names of lists. Outside JSON, the names are joined by commas.</summary>
    ListNames,

    /// <summary>A map of user-defined strings. Each member can also be selected as <c>custom.NAME</c>.</summary>
    Custom,
}

/// <summary>Which database a field comes from, when several have a record for the address.</summary>
internal enum Merge
{
    /// <summary>Not from a database: the field is one of the <see cref="DecisionFields"/>.</summary>
    Decision,

    /// <summary>Not from a database: the field is the address that was looked up, or its network.</summary>
    Address,

    /// <summary>
    /// All location fields come together from the first database that has a country. A later database replaces them
    /// only if it has the same country and more detail. Two vendors' locations are therefore never mixed.
    /// </summary>
    Place,

    /// <summary>The autonomous system's fields come together from the first database that has any of them.</summary>
    AutonomousSystem,

    /// <summary>
    /// The field is merged on its own, from the first database that has it. A flag is therefore true if any database
    /// sets it, unless an earlier override sets it to false.
    /// </summary>
    FirstThatHasIt,
}

/// <summary>One entry of <see cref="SummaryFields.All"/>.</summary>
/// <param name="Name">The field's public name, in snake case.</param>
/// <param name="Kind">The type of its value.</param>
/// <param name="Merge">How it is chosen when several databases have a record.</param>
internal sealed record SummaryField(string Name, FieldKind Kind, Merge Merge)
{
    /// <summary>The keys under which vendors store the field in their records.</summary>
    public RecordKey[] Keys { get; init; } = [];

    /// <summary>How to derive the field when a record has no value under any of its keys.</summary>
    public Derivation? Fallback { get; init; }

    /// <summary>The field's index in <see cref="SummaryFields.Stored"/>.</summary>
    public int Index { get; init; }

    /// <summary>The index of its <see cref="FieldGroup"/>.</summary>
    public int Group { get; init; }

    /// <summary>
    /// For a custom field such as <c>custom.site</c>, its name inside <c>custom</c> as a quoted JSON string. Null for
    /// other fields.
    /// </summary>
    public byte[]? Member { get; init; }

    public bool IsFromDatabase => Merge > Merge.Address;

    public bool IsText => Kind is FieldKind.Text or FieldKind.CountryCode or FieldKind.ContinentCode;

    /// <summary>The JSON that precedes the field's value: <c>,"name":</c>.</summary>
    public byte[] JsonStart { get; } = Encoding.ASCII.GetBytes($",\"{Name}\":");
}

/// <summary>Derives a field's value from another field's text.</summary>
/// <param name="From">The source field's name.</param>
/// <param name="Convert">
/// Converts the source text to this field's text or JSON literal. An empty result means no value.
/// </param>
internal sealed record Derivation(string From, Func<ReadOnlySpan<byte>, ReadOnlySpan<byte>> Convert)
{
    public SummaryField Origin => field ??= SummaryFields.Named(From);
}
