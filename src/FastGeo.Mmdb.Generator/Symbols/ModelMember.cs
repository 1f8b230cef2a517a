namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>A constructor parameter or a property of a model, and where its value comes from.</summary>
internal sealed class ModelMember
{
    public ModelMember(ISymbol symbol, ITypeSymbol type)
    {
        Symbol = symbol;
        Type = type;
        IsNetwork = Annotations.IsNetwork(symbol);
        InjectedName = ArgumentOf(Annotations.Inject(symbol), 0) as string;
        if (IsNetwork || InjectedName is not null)
            return;

        var mapKey = Annotations.MapKey(symbol);
        HasCustomKeyAttribute = mapKey is not null && !Annotations.IsMaxMinds(mapKey.AttributeClass);
        Key = (HasCustomKeyAttribute ? null : ArgumentOf(mapKey, 0) as string) ?? symbol.Name;
        IsAlwaysCreated = ArgumentOf(mapKey, 1) is true;
        IsUnmarkedOptional = mapKey is null && symbol is IParameterSymbol { HasExplicitDefaultValue: true };
    }

    public ISymbol Symbol { get; }

    public ITypeSymbol Type { get; }

    /// <summary>The member's key in the map, or null if its value is injected.</summary>
    public string? Key { get; }

    public string? InjectedName { get; }

    public bool IsNetwork { get; }

    public bool IsAlwaysCreated { get; }

    /// <summary>
    /// Whether a subclass of <c>MapKeyAttribute</c> gives the key, which is then known only at run time.
    /// </summary>
    public bool HasCustomKeyAttribute { get; }

    /// <summary>Whether it is an optional parameter with no attribute, which no file is expected to fill.</summary>
    public bool IsUnmarkedOptional { get; }

    private static object? ArgumentOf(AttributeData? attribute, int index) =>
        attribute?.ConstructorArguments.ElementAtOrDefault(index) is { Kind: TypedConstantKind.Primitive } argument
            ? argument.Value
            : null;
}
