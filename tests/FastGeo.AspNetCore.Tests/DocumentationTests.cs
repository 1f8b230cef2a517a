using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Testing;

namespace FastGeo.AspNetCore.Tests;

/// <summary>The examples of docs/aspnetcore.md, word for word. Each is either here or in the sample.</summary>
public sealed class DocumentationTests : Site
{
    [Theory]
    [InlineData("csharp", "samples/Shop/Program.cs", "tests/FastGeo.AspNetCore.Tests/DocumentationTests.cs")]
    [InlineData("csv", "samples/Shop/localhost.csv")]
    [InlineData("ini", "samples/Shop/policies.txt")]
    [InlineData("xml", "samples/Shop/Shop.csproj")]
    public void Every_example_on_the_page_is_in_a_file_that_runs(string language, params string[] files)
    {
        var compiled = WithoutSpaces(string.Concat(files.Select(Read)));
        Assert.All(BlocksOf(language), example => Assert.Contains(WithoutSpaces(example), compiled));

        static string WithoutSpaces(string code) => Regex.Replace(code, @"\s+", "");
    }

    [Fact]
    public void The_settings_on_the_page_are_the_samples()
    {
        string[] files = [Read("samples/Shop/appsettings.Development.json"), Read("samples/Shop/appsettings.json")];
        Assert.Equal(files.Select(SectionOf), BlocksOf("json").Select(SectionOf));

        static string SectionOf(string json) => JsonNode.Parse(json)!["FastGeo"]!.ToJsonString();
    }

    [Fact]
    public async Task A_visitor_from_abroad_is_placed_and_denied()
    {
        await using var factory = new WebApplicationFactory<Program>();
        var fromTheUS = factory.Server.CreateHandler(http =>
            http.Connection.RemoteIpAddress = IPAddress.Parse("8.8.8.8")
        );
        using var client = new HttpClient(fromTheUS) { BaseAddress = factory.Server.BaseAddress };

        Assert.Equal("United States", await client.GetStringAsync("/where"));
        Assert.Equal(HttpStatusCode.Forbidden, (await client.PostAsync("/checkout", null)).StatusCode);

        using var withoutAddress = factory.CreateClient();
        Assert.Equal("Somewhere", await withoutAddress.GetStringAsync("/where"));
        Assert.Equal(HttpStatusCode.Forbidden, (await withoutAddress.PostAsync("/checkout", null)).StatusCode);
    }

    [Fact]
    public async Task In_development_localhost_has_a_place_and_may_be_a_proxy()
    {
        await using var factory = new WebApplicationFactory<Program>();
        factory.UseKestrel(port: 0);
        using var client = factory.CreateClient();
        Assert.Equal("Germany", await client.GetStringAsync("/where"));
        Assert.Equal(HttpStatusCode.OK, (await client.PostAsync("/checkout", null)).StatusCode);
        Assert.Equal("Healthy", await client.GetStringAsync("/healthz"));

        client.DefaultRequestHeaders.Add("X-Forwarded-For", "8.8.8.8");
        Assert.Equal("United States", await client.GetStringAsync("/where"));
    }

    [Fact]
    public async Task A_controller_behind_a_proxy_elsewhere_sees_the_visitor()
    {
        File.Move(Root["city.mmdb"], Root["GeoLite2-City.mmdb"]);
        var builder = Builder;
        builder.Configuration["FastGeo:Databases:0"] = "";
        builder.Services.AddFastGeo(options => options.Databases.Add("GeoLite2-City.mmdb"));
        builder.Services.AddControllers();

        var app = App;
        app.UseForwardedHeaders(
            new()
            {
                ForwardedHeaders = ForwardedHeaders.XForwardedFor,
                KnownIPNetworks = { System.Net.IPNetwork.Parse("10.0.0.0/24") },
            }
        );
        app.MapControllers();
        await app.StartAsync();

        Assert.Equal("200 Orders for Germany", await GetAsync("/orders", "10.0.0.5", forwardedFor: Berlin));
        Assert.Equal("403", await GetAsync("/orders", "10.0.1.5", forwardedFor: Berlin));
    }

    private static string Read(string file) => File.ReadAllText(Repository.PathOf(file));

    private static List<string> BlocksOf(string language)
    {
        var blocks = Regex.Matches(Read("docs/aspnetcore.md"), $"(?s)```{language}\n(.*?)```");
        Assert.NotEmpty(blocks);
        return [.. blocks.Select(block => block.Groups[1].Value)];
    }
}

[GeoPolicy("shop")]
public class OrdersController : ControllerBase
{
    [HttpGet("/orders")]
    public string List() => $"Orders for {HttpContext.GetGeo()?.Country}";
}
