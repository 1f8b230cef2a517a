using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace FastGeo.Mmdb.Tests.Generator;

public sealed class GeneratorTests
{
    private const string Place = """public class Place { [MapKey("name")] public string Name { get; init; } }""";
    private const string BindsPlace = "class Program { object Run(MmdbReader db) => db.Bind<Place>(); }";

    [Fact]
    public void A_decoder_reads_like_code_that_a_person_would_write()
    {
        var code = new TestProject(
            """
            [method: Constructor]
            record Place([MapKey("code")] string Code = "ZZ", [MapKey("parts")] List<Place> Parts = null);
            """
        ).Generate();
        Assert.Contains(
            """
                    private static global::Place ReadPlace(ref MmdbDecoder decoder)
                    {
                        string code = "ZZ";
                        global::System.Collections.Generic.List<global::Place> parts = default;

                        var map = decoder.EnterMap();
                        while (decoder.NextKey(ref map))
                        {
                            if (decoder.KeyIs("code"u8))
                                code = decoder.ReadString();
                            else if (decoder.KeyIs("parts"u8))
                                parts = ReadListOfPlace(ref decoder);
                            else
                                decoder.Skip();
                        }

                        return new global::Place(
                            code,
                            parts
                        );
                    }
            """,
            code
        );
    }

    [Fact]
    public void An_edit_that_changes_no_model_reuses_the_output()
    {
        var project = new TestProject(Place + BindsPlace);
        project.Generate();

        project.Edit($"// A comment moves everything down.\n class Other : Exception;\n {BindsPlace} {Place}");
        project.Generate();
        Assert.Equal(IncrementalStepRunReason.Cached, project.LastRun);

        project.Edit(Place.Replace("\"name\"", "\"title\"") + BindsPlace);
        Assert.Contains("\"title\"u8", project.Generate());
        Assert.Equal(IncrementalStepRunReason.Modified, project.LastRun);
    }

    [Fact]
    public void A_project_with_no_model_gets_no_code() =>
        Assert.Empty(new TestProject("class Other : Exception;").Generate());

    [Theory]
    [InlineData(
        "[method: Constructor] record Place(string map, string Map, int decoder, long @class, bool Event, object defaults);"
    )]
    [InlineData(
        """[method: Constructor] record Place([MapKey("a\"\\\nb")] dynamic A, [Inject("\"")] Uri B, [Network] object C);"""
    )]
    [InlineData("[method: Constructor] record Place();")]
    [InlineData(
        "[method: Constructor] record Place(ulong A = ulong.MaxValue, int B = -1, double C = 1e-300, float D = float.NaN);"
    )]
    [InlineData("""class Place { [Obsolete("", true), MapKey("a")] public int @int { get; set; } }""")]
    [InlineData("namespace A { " + Place + " } namespace B.System { " + Place + " }")]
    [InlineData(
        "class MmdbDecoder; partial class Place; partial class Place { [Constructor] internal Place(byte[] a) { } }"
    )]
    [InlineData(
        "[method: Constructor] record Of<T>(T A); [method: Constructor] record Place(Of<int?> A, Of<byte[]> B);"
    )]
    public void Awkward_names_and_values_still_compile(string source) =>
        Assert.Contains(" ReadPlace(", new TestProject(source).Generate());

    [Theory]
    [InlineData("class Outer { private class Place { [Constructor] public Place(int a) { } } }", "Outer.Place")]
    [InlineData("class Place { [Constructor] private Place(int a) { } }", "Place")]
    [InlineData("class Place { [Constructor] public Place(in int a) { } }", "Place")]
    [InlineData("""class Place { [MapKey("a")] public required int A { get; init; } }""", "Place")]
    [InlineData(
        """class Base { [MapKey("a")] public int A { get; init; } } class Place : Base { public new long A => 0; }""",
        "Place"
    )]
    public void A_model_that_generated_code_cannot_reach_is_kept_for_reflection(string source, string kept)
    {
        var code = new TestProject(source).Generate();
        Assert.Contains($"[DynamicDependency(Basics, \"{kept}\", \"App\")]", code);
        Assert.DoesNotContain("ReadPlace", code);
    }

    [Fact]
    public void An_older_language_version_leaves_models_to_reflection()
    {
        var code = new TestProject(Place, language: LanguageVersion.CSharp9).Generate();
        Assert.Contains("[DynamicDependency(Basics, \"Place\", \"App\")]", code);
    }

    [Fact]
    public void A_precompiled_model_gets_a_decoder_if_a_call_names_it_and_is_otherwise_kept_for_reflection()
    {
        Assert.Contains("ReadPlace", new TestProject(BindsPlace).Referencing(Place).Generate());

        var wrapper = "class Program { object Run<T>(MmdbReader db) where T : class => db.Bind<T>(); }";
        var code = new TestProject(wrapper).Referencing(Place).Generate();
        Assert.Contains("[DynamicDependency(Basics, \"Place\", \"Models\")]", code);
        Assert.DoesNotContain("ReadPlace", code);
    }

    [Fact]
    public void What_the_internal_members_of_a_precompiled_model_need_is_kept_too()
    {
        var models = "class Place { [Constructor] Place(HashSet<string> tags) { } } public class Other;";
        var code = new TestProject("").Referencing(models).Generate();
        Assert.Contains("[DynamicDependency(Basics, \"Place\", \"Models\")]", code);
        Assert.Contains("typeof(global::System.Collections.Generic.HashSet<string>)", code);
        Assert.DoesNotContain("Other", code);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_precompiled_model_with_a_member_that_cannot_be_seen_gets_no_decoder(bool asReferenceAssembly)
    {
        var models = """
            public class Base { [MapKey("hidden")] internal string Hidden { get; init; } }
            public class Place : Base { [MapKey("name")] public string Name { get; init; } }
            """;
        var code = new TestProject(BindsPlace).Referencing(models, asReferenceAssembly).Generate();
        Assert.Contains("[DynamicDependency(Basics, \"Base\", \"Models\")]", code);
        Assert.Contains("[DynamicDependency(\"Name\", \"Place\", \"Models\")]", code);
        Assert.Equal(!asReferenceAssembly, code.Contains("[DynamicDependency(\"Hidden\", \"Base\", \"Models\")]"));
        Assert.DoesNotContain("ReadPlace", code);
    }

    [Theory]
    [InlineData(
        "[method: Constructor] record Place(DateTime Seen);",
        "Seen",
        "Place.Seen cannot be decoded: a database holds no DateTime."
    )]
    [InlineData(
        "[method: Constructor] record Place(List<uint?> Ids);",
        "Ids",
        "Place.Ids cannot be decoded: a database holds no uint?."
    )]
    [InlineData(
        "[method: Constructor] record Place(Dictionary<int, int> Ids);",
        "Ids",
        "holds no Dictionary<int, int>."
    )]
    [InlineData(
        "[method: Constructor] record Place(string[] Tags);",
        "Tags",
        "Place.Tags cannot be decoded: an array is not supported. Use List<string>"
    )]
    [InlineData(
        "record Part(int A); [method: Constructor] record Place(Part Part);",
        "Part",
        "Part has no constructor marked [Constructor]"
    )]
    [InlineData(
        """[method: Constructor] record Place(int a, [MapKey("a")] int B);""",
        "B",
        "Place.B cannot be decoded: another member also has the key \"a\""
    )]
    [InlineData(
        """class Place { [MapKey("a")] public int Size { get; } }""",
        "Size",
        "Place.Size cannot be decoded: it needs a set or init accessor"
    )]
    [InlineData("""record Place([property: MapKey("a")] int A);""", "Place", "it needs a parameterless constructor")]
    [InlineData(
        "class Place { [Constructor] Place() { } [Constructor] Place(int a) { } }",
        "Place",
        "more than one of its constructors"
    )]
    [InlineData("[method: Constructor] record struct Place(int A);", "Place", "it must be a class")]
    [InlineData(
        "record Place(int A); " + BindsPlace,
        "db.Bind<Place>()",
        "Place cannot be decoded: Place has no constructor marked"
    )]
    public async Task A_type_that_cannot_be_decoded_is_a_warning_at_its_member(string source, string at, string message)
    {
        var project = new TestProject(source);
        var warning = Assert.Single(await project.AnalyzeAsync());
        Assert.Equal(("FASTGEO001", DiagnosticSeverity.Warning), (warning.Id, warning.Severity));
        Assert.Contains(message, warning.GetMessage(null));
        Assert.Equal(at, warning.Location.SourceTree!.GetText().ToString(warning.Location.SourceSpan));
        project.Generate();
    }

    [Theory]
    [InlineData(
        """class Key(string a) : MapKeyAttribute(a); [method: Constructor] record Place([Key("n")] long a, [MapKey("a")] long b);"""
    )]
    [InlineData(
        """class Base { protected Base(int a) { } [MapKey("a")] public int A { get; init; } } class Place() : Base(1);"""
    )]
    [InlineData(
        """abstract class Base { [MapKey("a")] DateTime A { get; set; } } class Place : Base { [MapKey("b")] public int B { get; set; } }"""
    )]
    public async Task An_unusual_model_that_can_be_decoded_is_no_warning(string source) =>
        Assert.Empty(await new TestProject(source).AnalyzeAsync());

    [Fact]
    public void Dynamic_is_written_as_object_so_that_nothing_is_bound_at_run_time() =>
        Assert.DoesNotContain(
            "dynamic",
            new TestProject("[method: Constructor] record Place(List<dynamic> A, List<object> B);").Generate()
        );

    [Fact]
    public async Task A_precompiled_member_that_cannot_be_decoded_is_a_warning_at_the_call()
    {
        var project = new TestProject(BindsPlace).Referencing("[method: Constructor] public record Place(Guid Id);");
        Assert.StartsWith("Place.Id cannot be decoded", Assert.Single(await project.AnalyzeAsync()).GetMessage(null));
    }

    [Fact]
    public async Task A_precompiled_model_whose_constructor_cannot_be_seen_is_no_warning()
    {
        var project = new TestProject(BindsPlace).Referencing(
            "public class Place { [Constructor] internal Place(int a) { } }"
        );
        Assert.Empty(await project.AnalyzeAsync());
    }
}
