using System.Globalization;
using FastGeo.Mmdb.Generator.Symbols;
using Microsoft.CodeAnalysis.CSharp;

namespace FastGeo.Mmdb.Generator.Plans;

/// <summary>Decides for each type whether generated code can decode it, or whether it is left to reflection.</summary>
internal sealed class Planner(Compilation compilation)
{
    /// <summary>Returns the plans of a type and of every model and collection inside it.</summary>
    public EquatableArray<TypePlan> PlansFor(ITypeSymbol root) =>
        new(Shape.Closure(root, compilation).Select(PlanOf).OfType<TypePlan>());

    public KeptType Keep(INamedTypeSymbol type) =>
        new(type.ContainingAssembly.Name, type.OriginalDefinition.GetDocumentationCommentId()!.Substring("T:".Length))
        {
            GenericName = type.IsGenericType && compilation.CanName(type) ? NameOf(type) : null,
            Properties = new(
                type.GetMembers().OfType<IPropertySymbol>().Where(Annotations.IsAnnotated).Select(each => each.Name)
            ),
        };

    // With "dynamic" in place of "object", the generated calls would be bound at run time.
    private static string NameOf(ITypeSymbol type) =>
        string.Concat(
            type.ToDisplayParts(SymbolDisplayFormat.FullyQualifiedFormat)
                .Select(part => part.Symbol is IDynamicTypeSymbol ? "object" : part.ToString())
        );

    private static string TitleOf(ITypeSymbol type) =>
        type switch
        {
            INamedTypeSymbol { TypeArguments.IsEmpty: false } generic =>
                $"{type.Name}Of{TitleOf(generic.TypeArguments.Last())}",
            IArrayTypeSymbol array => $"{TitleOf(array.ElementType)}Array",
            IDynamicTypeSymbol => nameof(Object),
            _ => type.Name,
        };

    private static string DefaultOf(ISymbol member) =>
        member is IParameterSymbol { HasExplicitDefaultValue: true, ExplicitDefaultValue: { } value } parameter
            ? LiteralOf(value, NameOf(parameter.Type))
            : "default";

    private static string LiteralOf(object value, string type) =>
        value switch
        {
            string text => SymbolDisplay.FormatLiteral(text, quote: true),
            bool flag => flag ? "true" : "false",
            double.NaN or float.NaN => "float.NaN",
            double.PositiveInfinity or float.PositiveInfinity => "float.PositiveInfinity",
            double.NegativeInfinity or float.NegativeInfinity => "float.NegativeInfinity",
            double number => $"{number.ToString("R", CultureInfo.InvariantCulture)}d",
            float number => $"{number.ToString("R", CultureInfo.InvariantCulture)}f",
            _ => $"({type})({Convert.ToString(value, CultureInfo.InvariantCulture)})",
        };

    private TypePlan? PlanOf(Shape shape) =>
        shape switch
        {
            ModelShape model => new(NameOf(model.Type), KeepWithBases(model.Class), DecoderOf(model)),
            CollectionShape { StandardType: { } standard } list => new(
                NameOf(list.Type),
                EquatableArray<KeptType>.Empty,
                DecoderOf(list, standard)
            ),
            CollectionShape { Type: INamedTypeSymbol custom } => new(
                NameOf(custom),
                KeepWithBases(custom),
                Decoder: null
            ),
            _ => null,
        };

    // A file-local type has no name that the trimmer could look up.
    private EquatableArray<KeptType> KeepWithBases(INamedTypeSymbol type) =>
        new(
            type.SelfAndBases().Where(each => each is { IsFileLocal: false, TypeKind: not TypeKind.Error }).Select(Keep)
        );

    private CollectionPlan? DecoderOf(CollectionShape shape, INamedTypeSymbol standard) =>
        compilation.CanName(shape.Type)
            ? new(TitleOf(shape.Type), NameOf(standard), NameOf(shape.Item), shape.IsDictionary)
            : null;

    private ModelPlan? DecoderOf(ModelShape model)
    {
        var canGenerate =
            !model.Faults().Any()
            && compilation.CanName(model.Class)
            && compilation.CanUse(model.Constructor)
            && !model.Class.SelfAndBases().SelectMany(each => each.GetMembers()).Any(IsRequired)
            && model.Members.All(member => CanGenerate(member, model.Class));
        return canGenerate ? new(TitleOf(model.Class), model.UsesProperties, new(model.Members.Select(PlanOf))) : null;

        static bool IsRequired(ISymbol member) =>
            member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };
    }

    private bool CanGenerate(ModelMember member, INamedTypeSymbol model)
    {
        var canName = SyntaxFacts.IsValidIdentifier(member.Symbol.Name) && compilation.CanName(member.Type);
        if (member.HasCustomKeyAttribute || !canName)
            return false;

        var network = compilation.GetTypeByMetadataName("MaxMind.Db.Network");
        if (member.IsNetwork && !compilation.IsAssignable(network, member.Type))
            return false;
        if (member.Symbol is not IPropertySymbol property)
            return member.Symbol is IParameterSymbol { RefKind: RefKind.None } parameter && CanWriteDefault(parameter);

        // A derived class may hide the property, and then its name means something else.
        var named = model.SelfAndBases().SelectMany(each => each.GetMembers(property.Name)).FirstOrDefault();
        return SymbolEqualityComparer.Default.Equals(named, property)
            && property is { IsIndexer: false, ExplicitInterfaceImplementations.IsEmpty: true }
            && compilation.CanUse(property.GetMethod)
            && compilation.CanUse(property.SetMethod);
    }

    private static bool CanWriteDefault(IParameterSymbol parameter) =>
        (parameter.HasExplicitDefaultValue ? parameter.ExplicitDefaultValue : null) switch
        {
            null or string => true,
            char or decimal or DateTime => false,
            _ => parameter.Type.IsValueType,
        };

    private MemberPlan PlanOf(ModelMember member) =>
        new(member.Symbol.Name, NameOf(member.Type))
        {
            Key = member.Key,
            InjectedName = member.IsNetwork ? null : member.InjectedName,
            IsAlwaysCreated =
                member.IsAlwaysCreated
                && member.Type.IsReferenceType
                && Shape.Of(member.Type, compilation) is not PlainShape,
            Default = DefaultOf(member.Symbol),
        };
}
