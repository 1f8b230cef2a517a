using System.Collections.Immutable;
using FastGeo.Mmdb.Generator.Plans;
using FastGeo.Mmdb.Generator.Symbols;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace FastGeo.Mmdb.Generator;

/// <summary>
/// Writes a decoder for each model that a project declares, and for each type that it names in a call of <c>Bind</c>.
/// Types that it cannot write a decoder for are kept from the trimmer, so that reflection can decode them.
/// </summary>
[Generator]
public sealed class DecoderGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var plans = context
            .SyntaxProvider.CreateSyntaxProvider(MayNameModel, PlansFor)
            .SelectMany((found, _) => found)
            .Collect()
            .Select((found, _) => Distinct(found));
        var referenced = context
            .MetadataReferencesProvider.Collect()
            .Select((all, cancellation) => ReferencedModels.In(all, cancellation));
        var language = context.CompilationProvider.Select((compilation, _) => UsableLanguageOf(compilation));

        context.RegisterSourceOutput(plans.Combine(referenced).Combine(language), (output, input) =>
            Write(output, input.Left.Left, input.Left.Right, input.Right)
        );
    }

    // This runs for every node of each edited file, so it looks only at syntax.
    private static bool MayNameModel(SyntaxNode node, CancellationToken cancellation) =>
        node switch
        {
            SimpleNameSyntax name => name.Identifier.ValueText == "Bind",
            ClassDeclarationSyntax or RecordDeclarationSyntax => MayBeModel((TypeDeclarationSyntax)node),
            _ => false,
        };

    private static bool MayBeModel(TypeDeclarationSyntax type) =>
        type.BaseList is not null
        || type.AttributeLists.Any()
        || type.ParameterList?.Parameters.Any(parameter => parameter.AttributeLists.Any()) == true
        || type.Members.Any(member => member.AttributeLists.Any());

    private static IEnumerable<TypePlan> PlansFor(GeneratorSyntaxContext context, CancellationToken cancellation)
    {
        var semantics = context.SemanticModel;
        var root = context.Node is TypeDeclarationSyntax declaration
            ? IfModel(semantics.GetDeclaredSymbol(declaration, cancellation))
            : semantics.GetSymbolInfo(context.Node, cancellation).Symbol.BoundType();
        return root is null ? EquatableArray<TypePlan>.Empty : new Planner(semantics.Compilation).PlansFor(root);

        static ITypeSymbol? IfModel(INamedTypeSymbol? type) =>
            type is { IsAbstract: false } && ModelShape.TryRead(type) is not null ? type : null;
    }

    // Sorted, so that the output does not depend on the order of files.
    private static EquatableArray<TypePlan> Distinct(ImmutableArray<TypePlan> plans) =>
        new(plans.Distinct().OrderBy(plan => plan.Name, StringComparer.Ordinal));

    // Returns null if the project gets the generator but not the library, or if its C# has no module initializers.
    private static LanguageVersion? UsableLanguageOf(Compilation compilation) =>
        compilation is CSharpCompilation { LanguageVersion: >= LanguageVersion.CSharp9 } csharp
        && compilation.GetTypeByMetadataName("FastGeo.Mmdb.CompilerServices.MmdbDecoder") is not null
            ? csharp.LanguageVersion
            : null;

    private static void Write(
        SourceProductionContext output,
        EquatableArray<TypePlan> plans,
        ReferencedModels referenced,
        LanguageVersion? language
    )
    {
        if (language is null)
            return;

        // Decoders compare keys with UTF-8 literals, which came in C# 11.
        var opaque = new HashSet<(string, string)>(referenced.Opaque.Select(type => (type.Assembly, type.Id)));
        var byIsGenerated = plans.ToLookup(plan =>
            language >= LanguageVersion.CSharp11
            && plan.Decoder is not null
            && !plan.Hierarchy.Any(type => opaque.Contains((type.Assembly, type.Id)))
        );
        var generated = byIsGenerated[true].GroupBy(plan => plan.Name, (_, same) => same.First()).ToList();
        var kept = byIsGenerated[false].SelectMany(plan => plan.Hierarchy).Union(referenced.Kept).ToList();
        if (generated.Count + kept.Count > 0)
            output.AddSource($"{SourceWriter.ClassName}.g.cs", new SourceWriter(generated).Write(kept));
    }
}
