using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;

namespace FastGeo.Engine.Tests;

/// <summary>The examples of docs/engine.md, word for word. They name files in the working directory.</summary>
[Collection(typeof(GuestTests))]
public sealed class DocumentationTests : EngineTest
{
    private static readonly string Page = File.ReadAllText(Repository.PathOf("docs/engine.md"));

    // Stands in for the console, so that the examples' output can be checked.
    private StringWriter Console { get; } = new() { NewLine = "\n" };

    [Fact]
    public void Every_example_on_the_page_is_in_this_file()
    {
        var compiled = WithoutSpaces(
            File.ReadAllText(Repository.PathOf("tests/FastGeo.Engine.Tests/DocumentationTests.cs"))
        );
        Assert.NotEmpty(BlocksOf("csharp"));
        Assert.All(BlocksOf("csharp"), example => Assert.Contains(WithoutSpaces(example), compiled));

        static string WithoutSpaces(string code) => Regex.Replace(code, @"\s+", "");
    }

    [Fact]
    public async Task The_examples_print_what_the_page_shows()
    {
        Folder.Write("GeoLite2-City.mmdb", CityNamed("London"));
        Folder.Write("offices.csv", BlocksOf("csv").Single());
        Folder.Write("policies.txt", BlocksOf("ini").Single());
        var directory = Environment.CurrentDirectory;
        Environment.CurrentDirectory = Folder.Path;
        try
        {
            await RunFirstExampleAsync();
            await RunOtherExamplesAsync(Log);
        }
        finally
        {
            Environment.CurrentDirectory = directory;
        }

        Assert.Equal(string.Concat(BlocksOf("text")), Console.ToString());
    }

    private static List<string> BlocksOf(string language) =>
        [.. Regex.Matches(Page, $"(?s)```{language}\n(.*?)```").Select(block => block.Groups[1].Value)];

    private async Task RunFirstExampleAsync()
    {
        await using var geo = await GeoEngine.OpenAsync(new GeoOptions());
        Console.WriteLine(geo.Lookup("8.8.8.8")?.Country);
    }

    private async Task RunOtherExamplesAsync(ILogger logger)
    {
        var options = new GeoOptions
        {
            Databases = { "GeoLite2-City.mmdb" },
            Overrides = { "offices.csv" },
            PolicyFile = "policies.txt",
            Logger = logger,
        };
        await using var geo = await GeoEngine.OpenAsync(options);

        GeoRecord? visitor = geo.Lookup("81.2.69.142");
        Console.WriteLine($"{visitor?.City} {visitor?.CountryCode} {visitor?.IsTor}");
        Console.WriteLine(geo.Lookup("81.2.69.142", language: "de")?.Country);

        GeoRecord? colleague = geo.Lookup(IPAddress.Parse("10.1.2.3"));
        Console.WriteLine(colleague?.Custom["site"]);
        Console.WriteLine(JsonSerializer.Serialize(colleague));

        GeoDecision decision = geo.Check("shop", IPAddress.Parse("81.2.69.142"));
        Console.WriteLine($"{decision.IsAllowed}, by line {decision.Line}: {decision.Rule}");
    }
}
