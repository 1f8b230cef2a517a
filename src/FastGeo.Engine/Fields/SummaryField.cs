using System.Text;

namespace FastGeo.Fields;

/// <summary>What a field holds. A value in a record that cannot be read as this is passed over.</summary>
internal enum FieldKind
{
    Text,

    /// <summary>The two letters of a country or territory, in any case. <c>UK</c> is read as <c>GB</c>.</summary>
    CountryCode,

    /// <summary>The two letters of a continent.</summary>
    ContinentCode,

    /// <summary>A number of degrees, or text that is one.</summary>
    Coordinate,

    /// <summary>A whole number above zero, or text that is one, with or without "AS" before it.</summary>
    WholeNumber,

    /// <summary>A boolean, or the text <c>true</c> or <c>false</c>. It is shown only when it is true.</summary>
    Flag,

    /// <summary>A map of the user's own texts, each of which is a field too.</summary>
    Custom,
}

/// <summary>Which database a field comes from, when several have a record for the address.</summary>
internal enum Merge
{
    /// <summary>None: it describes the lookup itself.</summary>
    Address,

    /// <summary>
    /// With the rest of the place, from the first that has a country; or from a later one that agrees on the country
    /// and knows more. So two vendors' places never mix.
    /// </summary>
    Place,

    /// <summary>With the other fields of the autonomous system, from the first that has any of them.</summary>
    AutonomousSystem,

    /// <summary>By itself, from the first that has it. So a flag is true if any database says so.</summary>
    FirstThatHasIt,
}

/// <summary>One entry of <see cref="SummaryFields.All"/>.</summary>
/// <param name="Name">Its public name, in snake case.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="Merge">Which database it comes from.</param>
internal sealed record SummaryField(string Name, FieldKind Kind, Merge Merge)
{
    /// <summary>Where vendors keep it in their records.</summary>
    public RecordKey[] Keys { get; init; } = [];

    /// <summary>How to work it out for a record that has none of those keys.</summary>
    public Derivation? Otherwise { get; init; }

    /// <summary>Its place in the table.</summary>
    public int Index { get; init; }

    /// <summary>The index of its <see cref="FieldGroup"/>.</summary>
    public int Group { get; init; }

    /// <summary>
    /// For one of the user's own fields, such as <c>custom.site</c>, its name inside <c>custom</c> as a JSON string.
    /// </summary>
    public byte[]? Member { get; init; }

    public bool IsText => Kind is FieldKind.Text or FieldKind.CountryCode or FieldKind.ContinentCode;

    /// <summary>What stands before its value in JSON: <c>,"name":</c>.</summary>
    public byte[] JsonStart { get; } = Encoding.ASCII.GetBytes($",\"{Name}\":");
}

/// <summary>Works out a field from a text field.</summary>
/// <param name="From">The other field's name.</param>
/// <param name="Convert">Turns its text into this field's text or JSON literal, or into nothing.</param>
internal sealed record Derivation(string From, Func<ReadOnlySpan<byte>, ReadOnlySpan<byte>> Convert)
{
    public SummaryField Origin => field ??= SummaryFields.Named(From);
}
