namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>A model: a class with MaxMind.Db's attributes, which is decoded from a map.</summary>
internal sealed record ModelShape : Shape
{
    private ModelShape(INamedTypeSymbol type, IMethodSymbol[] marked, IPropertySymbol[] properties)
        : base(type)
    {
        Class = type;
        MarkedConstructors = marked.Length;
        Constructor = marked.FirstOrDefault()
            ?? type.InstanceConstructors.FirstOrDefault(each => each.Parameters.IsEmpty);
        Members =
            marked.Length > 0
                ? [.. marked[0].Parameters.Select(parameter => new ModelMember(parameter, parameter.Type))]
                : [.. properties.Select(property => new ModelMember(property, property.Type))];
    }

    public INamedTypeSymbol Class { get; }

    public IMethodSymbol? Constructor { get; }

    /// <summary>
    /// The marked constructor's parameters, or else the annotated properties in order of their names.
    /// </summary>
    public IReadOnlyList<ModelMember> Members { get; }

    public bool UsesProperties => MarkedConstructors == 0;

    public override IEnumerable<ITypeSymbol> Parts =>
        Members.Where(member => member.Key is not null).Select(member => member.Type);

    private int MarkedConstructors { get; }

    /// <summary>Returns null if the type has none of MaxMind.Db's attributes.</summary>
    public static ModelShape? TryRead(INamedTypeSymbol type)
    {
        var marked = type.InstanceConstructors.Where(Annotations.IsAnnotated).ToArray();
        var declared = type.SelfAndBases().SelectMany(each => each.GetMembers()).OfType<IPropertySymbol>().ToArray();
        var overridden = new HashSet<ISymbol?>(
            declared.Select(each => each.OverriddenProperty),
            SymbolEqualityComparer.Default
        );
        var properties = declared
            .Where(property =>
                !property.IsStatic && !overridden.Contains(property) && Annotations.IsAnnotated(property)
            )
            .Where(property =>
                property.DeclaredAccessibility != Accessibility.Private
                || SymbolEqualityComparer.Default.Equals(property.ContainingType, type)
            )
            .OrderBy(property => property.Name, StringComparer.Ordinal)
            .ToArray();
        return marked.Length + properties.Length == 0 ? null : new(type, marked, properties);
    }

    /// <summary>Returns the reasons why no value can be decoded to this model, each with the symbol at fault.</summary>
    public IEnumerable<(ISymbol Symbol, string Reason)> Faults()
    {
        if (!Class.IsReferenceType || Class.IsAbstract)
            yield return (Class, "it must be a class that is not abstract");
        else if (MarkedConstructors > 1)
            yield return (Class, "more than one of its constructors is marked [Constructor]");
        else if (Constructor is null)
            yield return (Class, "it needs a parameterless constructor, or one marked [Constructor]");

        HashSet<string> keys = [];
        foreach (var member in Members)
        {
            if (member.Symbol is IPropertySymbol { SetMethod: null })
                yield return (member.Symbol, "it needs a set or init accessor");
            if (member is { Key: { } key, HasCustomKeyAttribute: false } && !keys.Add(key))
                yield return (member.Symbol, $"another member also has the key \"{key}\"");
        }
    }
}
