using System.Collections.Immutable;
using FastGeo.Mmdb.Generator.Symbols;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;

namespace FastGeo.Mmdb.Generator;

/// <summary>Warns about a type or member that no value in a database can be decoded to.</summary>
/// <remarks>It is a warning and not an error, because such a member does no harm if no file has its key.</remarks>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UndecodableTypeAnalyzer : DiagnosticAnalyzer
{
    private static readonly DiagnosticDescriptor Undecodable = new(
        id: "FASTGEO001",
        title: "A type cannot be decoded from a MaxMind DB file",
        messageFormat: "{0} cannot be decoded: {1}",
        category: "Usage",
        DiagnosticSeverity.Warning,
        isEnabledByDefault: true
    );

    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => [Undecodable];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(CheckDeclaration, SymbolKind.NamedType);
        context.RegisterOperationAction(CheckCall, OperationKind.Invocation);
    }

    private static void CheckDeclaration(SymbolAnalysisContext context)
    {
        var type = (INamedTypeSymbol)context.Symbol;
        var isOnlyABase =
            type.IsAbstract
            || type.InstanceConstructors.All(each => each.DeclaredAccessibility == Accessibility.Protected);
        if (isOnlyABase || ModelShape.TryRead(type) is not { } model)
            return;

        // A member that is inherited from another assembly has no source, and may have a setter that cannot be seen.
        foreach (var (symbol, reason) in FaultsOf(model, context.Compilation).Where(fault => IsInSource(fault.Symbol)))
            context.ReportDiagnostic(Diagnostic.Create(Undecodable, symbol.Locations[0], NameOf(symbol), reason));
    }

    // Models in source are checked where they are declared. This checks the bound type itself, and precompiled models.
    private static void CheckCall(OperationAnalysisContext context)
    {
        if (((IInvocationOperation)context.Operation).TargetMethod.BoundType() is not { } root)
            return;

        var location = context.Operation.Syntax.GetLocation();
        if (WhyUnusable(root, context.Compilation) is { } why)
            context.ReportDiagnostic(Diagnostic.Create(Undecodable, location, NameOf(root), why));

        var precompiled = Shape
            .Closure(root, context.Compilation)
            .OfType<ModelShape>()
            .Where(model => !IsInSource(model.Type));
        foreach (var (symbol, reason) in precompiled.SelectMany(model => UnusableMembersOf(model, context.Compilation)))
            context.ReportDiagnostic(Diagnostic.Create(Undecodable, location, NameOf(symbol), reason));
    }

    private static IEnumerable<(ISymbol Symbol, string Reason)> FaultsOf(ModelShape model, Compilation compilation) =>
        model.Faults().Concat(UnusableMembersOf(model, compilation));

    private static IEnumerable<(ISymbol Symbol, string Reason)> UnusableMembersOf(
        ModelShape model,
        Compilation compilation
    ) =>
        from member in model.Members
        where member.Key is not null && !member.IsUnmarkedOptional
        let reason = WhyUnusable(member.Type, compilation)
        where reason is not null
        select (member.Symbol, reason);

    // Looks at a type and at the items of its collections, but not inside a model.
    private static string? WhyUnusable(ITypeSymbol type, Compilation compilation) =>
        Shape.Closure(type, compilation).FirstOrDefault(shape => shape is not CollectionShape) switch
        {
            UnusableShape unusable when !MayHaveHiddenAnnotations(unusable.Type) => Advice(unusable.Type),
            ModelShape { Class.IsAbstract: true } model => $"{NameOf(model.Class)} is abstract",
            _ => null,
        };

    private static string Advice(ITypeSymbol type) =>
        type switch
        {
            IArrayTypeSymbol array => $"an array is not supported. Use List<{NameOf(array.ElementType)}>",
            { TypeKind: TypeKind.Class } when IsInSource(type) =>
                $"{NameOf(type)} has no constructor marked [Constructor], and no property marked [MapKey]",
            _ => $"a database holds no {NameOf(type)}. Use string, bool, int, long, ulong, BigInteger, double, float, "
                + "byte[], object, a list, a dictionary with string keys, or a class with MaxMind.Db's attributes",
        };

    private static bool MayHaveHiddenAnnotations(ITypeSymbol type) =>
        type is INamedTypeSymbol { TypeKind: TypeKind.Class } named
        && named.SelfAndBases().Any(each => !IsInSource(each) && each.ContainingAssembly.MayDeclareModels());

    private static bool IsInSource(ISymbol symbol) => symbol.Locations.Any(location => location.IsInSource);

    private static string NameOf(ISymbol symbol) =>
        symbol is ITypeSymbol type
            ? type.WithNullableAnnotation(NullableAnnotation.NotAnnotated)
                .ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat)
            : $"{symbol.ContainingType.Name}.{symbol.Name}";
}
