using Microsoft.CodeAnalysis.CSharp;

namespace FastGeo.Mmdb.Generator.Symbols;

/// <summary>Questions about types whose answers depend on the project that is being compiled.</summary>
internal static class CompilationExtensions
{
    /// <summary>Whether one type is the other, derives from it or implements it.</summary>
    public static bool IsAssignable(this Compilation compilation, ITypeSymbol? from, ITypeSymbol? to) =>
        from is not null
        && to is not null
        && compilation.ClassifyConversion(from, to)
            is { IsIdentity: true }
                or { IsImplicit: true, IsReference: true }
                or { IsBoxing: true };

    /// <summary>Whether generated code in another file of the project may use a member.</summary>
    public static bool CanUse(this Compilation compilation, ISymbol? member) =>
        member is not null && compilation.IsSymbolAccessibleWithin(member, compilation.Assembly);

    /// <summary>Whether generated code can write a type's name, and use it as a type argument.</summary>
    public static bool CanName(this Compilation compilation, ITypeSymbol type) =>
        type switch
        {
            IDynamicTypeSymbol => true,
            IArrayTypeSymbol array => compilation.CanName(array.ElementType),
            INamedTypeSymbol { TypeKind: not TypeKind.Error, IsFileLocal: false, IsRefLikeType: false } named =>
                compilation.CanUse(named)
                    && !compilation.IsBehindAlias(named.ContainingAssembly)
                    && named.TypeArguments.All(compilation.CanName)
                    && (named.ContainingType is null || compilation.CanName(named.ContainingType)),
            _ => false,
        };

    /// <summary>Returns the type that a call of <c>MmdbReader.Bind</c> decodes, or null for any other symbol.</summary>
    public static ITypeSymbol? BoundType(this ISymbol? symbol) =>
        symbol is IMethodSymbol { Name: "Bind", IsGenericMethod: true } method
        && method.ContainingType.ToDisplayString() == "FastGeo.Mmdb.MmdbReader"
            ? method.TypeArguments[0]
            : null;

    /// <summary>Whether an assembly seems to use MaxMind.Db.</summary>
    /// <remarks>
    /// A reference assembly drops MaxMind.Db if only its internal members use it. It still has the namespace that
    /// MaxMind.Db's own source generator adds.
    /// </remarks>
    public static bool MayDeclareModels(this IAssemblySymbol assembly) =>
        assembly.Modules.Any(module => module.ReferencedAssemblies.Any(each => each.Name == "MaxMind.Db"))
        || (
            assembly.Name != "MaxMind.Db"
            && assembly.GlobalNamespace.GetNamespaceMembers().Any(each => each.Name == "MaxMind")
        );

    private static bool IsBehindAlias(this Compilation compilation, IAssemblySymbol assembly) =>
        compilation.GetMetadataReference(assembly)?.Properties.Aliases is { IsEmpty: false } aliases
        && !aliases.Contains(MetadataReferenceProperties.GlobalAlias);
}
