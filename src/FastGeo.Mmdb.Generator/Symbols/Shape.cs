namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>What a .NET type is decoded from. These rules mirror the reader's <c>Decoders.Create</c>.</summary>
internal abstract record Shape(ITypeSymbol Type)
{
    /// <summary>The types of the values inside this one that are read from the file.</summary>
    public virtual IEnumerable<ITypeSymbol> Parts => [];

    public static Shape Of(ITypeSymbol type, Compilation compilation)
    {
        if (IsPlain(type, compilation))
            return new PlainShape(type);

        Shape? shape = type is INamedTypeSymbol named ? ModelShape.TryRead(named) : null;
        return shape ?? CollectionShape.TryRead(type, compilation) ?? (Shape)new UnusableShape(type);
    }

    /// <summary>Returns the shapes of a type and of every type inside it, each once.</summary>
    public static IEnumerable<Shape> Closure(ITypeSymbol root, Compilation compilation)
    {
        // A generic model can expand without end, as in Node<T> with a member of type Node<List<T>>.
        const int MaxTypes = 500;

        var seen = new HashSet<ITypeSymbol>(SymbolEqualityComparer.Default) { root };
        var pending = new Queue<ITypeSymbol>([root]);
        while (pending.Count > 0)
        {
            var shape = Of(pending.Dequeue(), compilation);
            yield return shape;
            foreach (var part in shape.Parts.Where(part => seen.Count < MaxTypes).Where(seen.Add))
                pending.Enqueue(part);
        }
    }

    private static bool IsPlain(ITypeSymbol type, Compilation compilation)
    {
        if (type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable)
            type = nullable.TypeArguments[0];

        // A type that is not known yet gets the benefit of the doubt.
        if (type.TypeKind is TypeKind.Dynamic or TypeKind.TypeParameter or TypeKind.Error)
            return true;

        var isUntypedCollection =
            type is INamedTypeSymbol { TypeKind: TypeKind.Interface, IsGenericType: false }
            && type.ContainingNamespace.ToDisplayString() == "System.Collections";
        return isUntypedCollection || ScalarTypes(compilation).Any(scalar => compilation.IsAssignable(scalar, type));
    }

    private static IEnumerable<ITypeSymbol?> ScalarTypes(Compilation compilation) =>
        [
            compilation.GetSpecialType(SpecialType.System_String),
            compilation.GetSpecialType(SpecialType.System_Boolean),
            compilation.GetSpecialType(SpecialType.System_Double),
            compilation.GetSpecialType(SpecialType.System_Single),
            compilation.GetSpecialType(SpecialType.System_Int32),
            compilation.GetSpecialType(SpecialType.System_Int64),
            compilation.GetSpecialType(SpecialType.System_UInt64),
            compilation.CreateArrayTypeSymbol(compilation.GetSpecialType(SpecialType.System_Byte)),
            compilation.GetTypeByMetadataName("System.Numerics.BigInteger"),
        ];
}

/// <summary>A scalar, or a type such as <see cref="object"/> that takes a value as it comes.</summary>
internal sealed record PlainShape(ITypeSymbol Type) : Shape(Type);

/// <summary>A type that no value in a database can be decoded to.</summary>
internal sealed record UnusableShape(ITypeSymbol Type) : Shape(Type);
