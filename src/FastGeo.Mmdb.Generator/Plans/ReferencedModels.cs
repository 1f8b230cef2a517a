using FastGeo.Mmdb.Generator.Symbols;
using Microsoft.CodeAnalysis.CSharp;

namespace FastGeo.Mmdb.Generator.Plans;

/// <summary>What the project's references hold. This is worked out again only when the references change.</summary>
/// <param name="Kept">
/// Their models. All are kept for reflection, because a generic method may bind any of them without naming it.
/// </param>
/// <param name="Opaque">
/// The types that may have annotated members that the project cannot see. A generated decoder would leave those out.
/// </param>
internal sealed record ReferencedModels(EquatableArray<KeptType> Kept, EquatableArray<KeptType> Opaque)
{
    public static ReferencedModels In(IEnumerable<MetadataReference> references, CancellationToken cancellation)
    {
        // The project's own compilation does not load the private and internal members of its references.
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            metadataImportOptions: MetadataImportOptions.All
        );
        var compilation = CSharpCompilation.Create("References", references: references, options: options);
        var planner = new Planner(compilation);

        List<KeptType> kept = [];
        List<KeptType> opaque = [];
        foreach (
            var assembly in compilation.SourceModule.ReferencedAssemblySymbols.Where(each => each.MayDeclareModels())
        )
        {
            cancellation.ThrowIfCancellationRequested();
            var classes = ClassesIn(assembly.GlobalNamespace).ToList();

            // Another project of the same build is seen as a reference assembly, which has lost its internal members.
            // FastGeo.Mmdb.targets turns that off for a program that will be trimmed.
            var isStripped = assembly
                .GetAttributes()
                .Any(each => each.AttributeClass?.Name == "ReferenceAssemblyAttribute");
            opaque.AddRange(classes.Where(type => isStripped || HasHiddenAnnotations(type)).Select(planner.Keep));

            var models = classes.Where(type => ModelShape.TryRead(type) is not null);
            kept.AddRange(models.SelectMany(planner.PlansFor).SelectMany(plan => plan.Hierarchy));
        }

        return new(new(kept.Distinct()), new(opaque));
    }

    private static bool HasHiddenAnnotations(INamedTypeSymbol type) =>
        type.GetMembers()
            .Any(member => member.DeclaredAccessibility != Accessibility.Public && Annotations.IsAnnotated(member));

    // The compiler's own classes and file-local ones have no name that the trimmer could look up.
    private static IEnumerable<INamedTypeSymbol> ClassesIn(INamespaceOrTypeSymbol container)
    {
        foreach (var member in container.GetMembers().OfType<INamespaceOrTypeSymbol>())
        {
            if (!member.CanBeReferencedByName || member is INamedTypeSymbol { IsFileLocal: true })
                continue;
            if (member is INamedTypeSymbol { TypeKind: TypeKind.Class, IsStatic: false } type)
                yield return type;
            foreach (var nested in ClassesIn(member))
                yield return nested;
        }
    }
}
