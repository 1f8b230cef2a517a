namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>Finds MaxMind.Db's attributes on a constructor, parameter or property.</summary>
internal static class Annotations
{
    public static AttributeData? MapKey(ISymbol member) => Find(member, "MapKeyAttribute");

    public static AttributeData? Inject(ISymbol member) => Find(member, "InjectAttribute");

    public static bool IsNetwork(ISymbol member) => Find(member, "NetworkAttribute") is not null;

    public static bool IsAnnotated(ISymbol member) =>
        member switch
        {
            IMethodSymbol constructor => Find(constructor, "ConstructorAttribute") is not null,
            IPropertySymbol => MapKey(member) is not null || Inject(member) is not null || IsNetwork(member),
            _ => false,
        };

    /// <summary>Whether an attribute's class is MaxMind.Db's own, and not a subclass of it.</summary>
    public static bool IsMaxMinds(INamedTypeSymbol? attribute) =>
        attribute?.ContainingNamespace is { Name: "Db", ContainingNamespace.Name: "MaxMind" };

    /// <summary>Returns the type and its base classes, without <see cref="object"/>.</summary>
    public static IEnumerable<INamedTypeSymbol> SelfAndBases(this INamedTypeSymbol? type)
    {
        for (; type is { SpecialType: SpecialType.None }; type = type.BaseType)
            yield return type;
    }

    // A property inherits the attributes of the property that it overrides.
    private static AttributeData? Find(ISymbol member, string name) =>
        member.GetAttributes().FirstOrDefault(attribute => IsOrDerivesFrom(attribute.AttributeClass, name))
        ?? (member is IPropertySymbol { OverriddenProperty: { } overridden } ? Find(overridden, name) : null);

    private static bool IsOrDerivesFrom(INamedTypeSymbol? attribute, string name) =>
        attribute.SelfAndBases().Any(each => each.Name == name && IsMaxMinds(each));
}
