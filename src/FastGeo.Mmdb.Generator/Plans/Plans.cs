namespace FastGeo.Mmdb.Generator.Plans;

// A plan is what the generator needs to know about a type, as plain values. It holds no symbols and no positions, so an
// edit elsewhere in the project gives an equal plan, and the compiler reuses the last output.

/// <summary>
/// A type that is decoded from a map or an array. If it has no <see cref="Decoder"/>, reflection serves it.
/// </summary>
/// <param name="Name">The type's full name in C#.</param>
/// <param name="Hierarchy">The type and its base classes, which must be kept if reflection serves it.</param>
/// <param name="Decoder">The method to write, or null if generated code cannot reach all that it would need.</param>
internal sealed record TypePlan(string Name, EquatableArray<KeptType> Hierarchy, DecoderPlan? Decoder);

/// <param name="Title">The type's short name as one word, such as <c>ListOfPlace</c>.</param>
internal abstract record DecoderPlan(string Title);

/// <param name="Title"><inheritdoc/></param>
/// <param name="CreatedType">The <c>List</c> or <c>Dictionary</c> to create.</param>
/// <param name="ItemType">The type of the items or values.</param>
/// <param name="IsDictionary">Whether it is decoded from a map.</param>
internal sealed record CollectionPlan(string Title, string CreatedType, string ItemType, bool IsDictionary)
    : DecoderPlan(Title);

internal sealed record ModelPlan(string Title, bool UsesProperties, EquatableArray<MemberPlan> Members)
    : DecoderPlan(Title);

/// <summary>A member has a key, or an injected name, or neither if it takes the network.</summary>
internal sealed record MemberPlan(string Name, string Type)
{
    public string? Key { get; init; }

    public string? InjectedName { get; init; }

    public bool IsAlwaysCreated { get; init; }

    /// <summary>A parameter's declared default as C#.</summary>
    public string Default { get; init; } = "default";
}

/// <summary>A type whose constructors and annotated properties must survive trimming.</summary>
/// <param name="Assembly">The name of its assembly.</param>
/// <param name="Id">Its name as in documentation comments, which can also name a private type.</param>
internal sealed record KeptType(string Assembly, string Id)
{
    /// <summary>For a generic type, its name in C# with its type arguments, if that can be written.</summary>
    public string? GenericName { get; init; }

    public EquatableArray<string> Properties { get; init; } = EquatableArray<string>.Empty;
}
