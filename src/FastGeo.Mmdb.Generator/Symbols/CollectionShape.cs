namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>A list that is decoded from an array, or a dictionary that is decoded from a map.</summary>
/// <param name="Type">The declared type.</param>
/// <param name="Item">The type of a list's items or of a dictionary's values.</param>
/// <param name="IsDictionary">Whether it is a dictionary.</param>
/// <param name="StandardType">
/// The <c>List</c> or <c>Dictionary</c> that can stand for the declared type, if one can.
/// </param>
internal sealed record CollectionShape(
    ITypeSymbol Type,
    ITypeSymbol Item,
    bool IsDictionary,
    INamedTypeSymbol? StandardType
) : Shape(Type)
{
    public override IEnumerable<ITypeSymbol> Parts => [Item];

    /// <summary>Returns null if the type is not a collection that can be created and filled.</summary>
    public static CollectionShape? TryRead(ITypeSymbol type, Compilation compilation)
    {
        if (type is not INamedTypeSymbol named || ItemTypeOf(named) is not { } item)
            return null;

        var pair = item is INamedTypeSymbol { MetadataName: "KeyValuePair`2" } entry ? entry.TypeArguments : default;
        var isDictionary = !pair.IsDefault;
        if (isDictionary && pair[0].SpecialType is not (SpecialType.System_String or SpecialType.System_Object))
            return null;

        var standard = isDictionary
            ? Generic("Dictionary`2")?.Construct([.. pair])
            : Generic("List`1")?.Construct(item);
        var shape = new CollectionShape(type, isDictionary ? pair[1] : item, isDictionary, standard);

        // An interface that both a dictionary and a list of its pairs implement has no one standard type.
        var isBoth = isDictionary && compilation.IsAssignable(Generic("List`1")?.Construct(item), type);
        if (compilation.IsAssignable(standard, type))
            return isBoth ? shape with { StandardType = null } : shape;

        var canCreate = !named.IsAbstract && named.InstanceConstructors.Any(each => each.Parameters.IsEmpty);
        var canFill = compilation.IsAssignable(type, Generic("ICollection`1")?.Construct(item));
        return canCreate && canFill ? shape with { StandardType = null } : null;

        INamedTypeSymbol? Generic(string name) =>
            compilation.GetTypeByMetadataName($"System.Collections.Generic.{name}");
    }

    private static ITypeSymbol? ItemTypeOf(INamedTypeSymbol type) =>
        type
            .AllInterfaces.Prepend(type)
            .FirstOrDefault(each =>
                each.OriginalDefinition.SpecialType is SpecialType.System_Collections_Generic_IEnumerable_T
            )
            ?.TypeArguments[0];
}
