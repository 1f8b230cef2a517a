using System.Collections.Immutable;
using FastGeo.Mmdb.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Emit;

namespace FastGeo.Mmdb.Tests.Generator;

/// <summary>A user's project of one file, compiled in memory.</summary>
internal sealed class TestProject
{
    private const string Usings =
        "using System; using System.Collections.Generic; using FastGeo.Mmdb; using MaxMind.Db;\n";

    private static readonly MetadataReference[] Libraries =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileName(path) is "FastGeo.Mmdb.dll" or "MaxMind.Db.dll"
                || Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal)
            )
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly CSharpParseOptions _language;
    private GeneratorDriver _driver;
    private Compilation _compilation;

    public TestProject(string source, string name = "App", LanguageVersion language = LanguageVersion.Latest)
    {
        _language = new(language);
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary);
        _compilation = CSharpCompilation.Create(name, [Parse(source)], Libraries, options);
        _driver = CSharpGeneratorDriver.Create(
            [new DecoderGenerator().AsSourceGenerator()],
            parseOptions: _language,
            driverOptions: new(default, trackIncrementalGeneratorSteps: true)
        );
    }

    /// <summary>Why the last run of the generator wrote its output, or did not.</summary>
    public IncrementalStepRunReason LastRun =>
        _driver.GetRunResult().Results[0].TrackedOutputSteps.Single().Value.Single().Outputs.Single().Reason;

    /// <summary>Adds another project as a reference, compiled without the generator.</summary>
    public TestProject Referencing(string source, bool asReferenceAssembly = false)
    {
        using var image = new MemoryStream();
        var options = new EmitOptions(metadataOnly: asReferenceAssembly, includePrivateMembers: !asReferenceAssembly);
        Assert.True(new TestProject(source, "Models")._compilation.Emit(image, options: options).Success);
        _compilation = _compilation.AddReferences(MetadataReference.CreateFromImage(image.ToArray()));
        return this;
    }

    public void Edit(string source) =>
        _compilation = _compilation.ReplaceSyntaxTree(_compilation.SyntaxTrees.Single(), Parse(source));

    /// <summary>
    /// Returns the generated code, after checking that the project compiles with it and has no warning.
    /// </summary>
    public string Generate()
    {
        _driver = _driver.RunGeneratorsAndUpdateCompilation(_compilation, out var result, out var diagnostics);
        Assert.All(diagnostics.Concat(result.GetDiagnostics()), each =>
            Assert.True(each.Severity < DiagnosticSeverity.Warning, $"{each}")
        );
        return string.Concat(result.SyntaxTrees.Skip(1));
    }

    public Task<ImmutableArray<Diagnostic>> AnalyzeAsync() =>
        _compilation.WithAnalyzers([new UndecodableTypeAnalyzer()]).GetAnalyzerDiagnosticsAsync();

    private SyntaxTree Parse(string source) => CSharpSyntaxTree.ParseText(Usings + source, _language, "Program.cs");
}
