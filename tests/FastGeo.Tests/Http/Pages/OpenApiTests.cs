using System.Text.Json;
using System.Text.Json.Nodes;
using FastGeo.Cli;
using FastGeo.Fields;
using FastGeo.Files;
using Json.Schema;

namespace FastGeo.Tests.Http.Pages;

public sealed class OpenApiTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private static readonly JsonNode Document = JsonNode.Parse(
        EmbeddedFiles.Read(typeof(CommandLine).Assembly, "openapi.json")
    )!;

    public static TheoryData<string> Operations =>
        [
            .. from path in Document["paths"]!.AsObject()
            from method in path.Value!.AsObject()
            select $"{method.Key.ToUpperInvariant()} {path.Key}",
        ];

    [Fact]
    public void The_description_is_served_and_lists_exactly_the_real_routes()
    {
        Assert.True(JsonNode.DeepEquals(Document, shared.Server.Get("/openapi.json", token: null).Json));
        var routes = new InProcess(shared, TimeProvider.System).Routes.All;
        var lines = routes.Select(route => $"{InProcess.MethodOf(route)} {route.Template}");
        Assert.Equal(lines.Append("GET /v1/lookup/me").Order(), Operations.Select(row => row.Data).Order());
    }

    [Fact]
    public void The_description_has_exactly_the_fields_of_the_summary()
    {
        var fields = SummaryFields.All.Select(field => field.Name).ToList();
        var properties = Document["components"]!["schemas"]!["Summary"]!["properties"]!.AsObject();
        Assert.Equal(fields, properties.Select(property => property.Key));

        var parameters = Document["paths"]!["/v1/lookup/{ip}/{field}"]!["get"]!["parameters"]!.AsArray();
        var parameter = parameters.Single(each => (string?)each!["name"] == "field")!;
        Assert.Equal(fields, parameter["schema"]!["anyOf"]![0]!["enum"]!.AsArray().GetValues<string>());
    }

    [Theory]
    [MemberData(nameof(Operations))]
    public void An_operation_answers_its_example_as_it_is_described(string line)
    {
        var words = line.Split(' ');
        var operation = Document["paths"]![words[1]]![words[0].ToLowerInvariant()]!;
        var responses = operation["responses"]!;

        // The examples that remove a token or a user need one to be there.
        const string Doomed = """{"user":"bob","name":"x","expires":"1d","rate":"1/s"}""";
        var doomedId = shared.Server.Post("/v1/tokens", Doomed, Site.Admin)["id"];
        line = WithExamples(line.Replace("{id}", doomedId), operation);
        var example = operation["requestBody"]?["content"]!["application/json"]!["schema"]!["examples"]![0];
        var body = example is null ? null : JsonSerializer.SerializeToUtf8Bytes(example);

        var answer = shared.Server.Send(line, Site.Admin, body: body);
        Assert.True(responses.AsObject().First().Key == $"{answer.Status}", $"{line}: {answer.Text}");
        AssertFits(responses[$"{answer.Status}"]!, answer);

        var anonymous = shared.Server.Send(line, token: null, body: body);
        Assert.Equal(operation["security"] is null, anonymous.Status == 401);
        if (anonymous.Status == 401)
            AssertFits(Resolved(responses["default"]), anonymous);
    }

    private static string WithExamples(string line, JsonNode operation)
    {
        var parameters = (operation["parameters"]?.AsArray() ?? []).Select(Resolved);
        foreach (
            var parameter in parameters.Where(parameter =>
                parameter["required"] is not null || (string?)parameter["name"] == "where"
            )
        )
        {
            var name = (string?)parameter["name"];
            var example = (string?)parameter["example"];
            var isInPath = (string?)parameter["in"] == "path";
            line = isInPath ? line.Replace($"{{{name}}}", example) : $"{line}?{name}={example}";
        }

        return line;
    }

    private static JsonNode Resolved(JsonNode? node) =>
        node!["$ref"] is { } link
            ? link.ToString().Split('/').Skip(1).Aggregate(Document, (parent, key) => parent[key]!)
            : node;

    private static void AssertFits(JsonNode response, Answer answer)
    {
        var type = answer.Header("Content-Type")?.Split(';')[0];
        Assert.Equal(type is null, response["content"] is null);
        if (type is null)
            return;

        var described = response["content"]![type]!["schema"]!.DeepClone();
        described["$defs"] = Document["components"]!["schemas"]!.DeepClone();
        var schema = JsonSchema.FromText(described.ToJsonString().Replace("#/components/schemas/", "#/$defs/"));
        var isText = (string?)described["type"] == "string";
        var instance = isText ? JsonSerializer.SerializeToElement(answer.Text) : JsonElement.Parse(answer.Text);
        Assert.True(schema.Evaluate(instance).IsValid, answer.Text);
    }
}
