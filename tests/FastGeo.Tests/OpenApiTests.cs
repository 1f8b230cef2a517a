using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;

namespace FastGeo.Tests;

public sealed class OpenApiTests : Site
{
    [Fact]
    public void The_description_lists_exactly_the_real_routes_and_their_answers_fit_it()
    {
        var server = Serve();
        var document = server.Get("/openapi.json", null).Json;
        var operations = document["paths"]!
            .AsObject()
            .SelectMany(
                path => path.Value!.AsObject(),
                (path, method) => (Line: $"{method.Key.ToUpperInvariant()} {path.Key}", Operation: method.Value!)
            )
            .ToList();
        using var wiring = new InProcess(this, TimeProvider.System);
        Assert.Equal(
            wiring
                .Routes.All.Select(route => $"{route.Verb.ToString().ToUpperInvariant()} {route.Template}")
                .Append("GET /v1/lookup/me")
                .Order(),
            operations.Select(each => each.Line).Order()
        );

        var doomed = server.Post("/v1/tokens", """{"user":"bob","name":"x","expires":"1d","rate":"1/s"}""", Admin)[
            "id"
        ];
        Assert.All(operations, each =>
        {
            var line = each.Line.Replace("{id}", doomed);
            foreach (
                var parameter in (each.Operation["parameters"]?.AsArray() ?? [])
                    .Select(Resolved)
                    .Where(parameter => parameter["required"] is not null)
            )
            {
                line =
                    (string?)parameter["in"] == "path"
                        ? line.Replace($"{{{parameter["name"]}}}", (string?)parameter["example"])
                        : $"{line}?{parameter["name"]}={parameter["example"]}";
            }

            var body = each.Operation["requestBody"]?["content"]!["application/json"]!["schema"]!["examples"]![0]
                is { } example
                ? JsonSerializer.SerializeToUtf8Bytes(example)
                : null;

            var answer = server.Send(line, Admin, body: body);
            Assert.True(answer.Status < 300, $"{line}: {answer.Text}");
            AssertFits(each.Operation["responses"]![$"{answer.Status}"]!, answer);
            var anonymous = server.Send(line, null, body: body);
            Assert.Equal(each.Operation["security"] is null, anonymous.Status == 401);
            if (anonymous.Status == 401)
                AssertFits(Resolved(each.Operation["responses"]!["default"]), anonymous);
        });

        JsonNode Resolved(JsonNode? node) =>
            node!["$ref"] is { } link
                ? link.ToString().Split('/').Skip(1).Aggregate(document, (parent, key) => parent[key]!)
                : node;

        void AssertFits(JsonNode response, Answer answer)
        {
            var type = answer.Header("Content-Type")?.Split(';')[0];
            Assert.Equal(type is null, response["content"] is null);
            if (type is null)
                return;
            var schema = response["content"]![type]!["schema"]!.DeepClone();
            schema["$defs"] = document["components"]!["schemas"]!.DeepClone();
            var instance =
                (string?)schema["type"] == "string"
                    ? JsonSerializer.SerializeToElement(answer.Text)
                    : JsonElement.Parse(answer.Text);
            Assert.True(
                JsonSchema
                    .FromText(schema.ToJsonString().Replace("#/components/schemas/", "#/$defs/"))
                    .Evaluate(instance)
                    .IsValid,
                answer.Text
            );
        }
    }

    [Fact]
    public void Promtool_passes_the_metrics()
    {
        var check = Own(new Child([Needs.Program("promtool"), "check", "metrics"]));
        var server = ServeWith("--db", Folder.Write("a \"b\" \\.mmdb", File.ReadAllBytes(City)));
        Assert.Equal([200, 200], [server.Get(Fixtures.Lookup).Status, server.Get(Fixtures.Lookup).Status]);
        Assert.Equal(
            [1, 1, 2],
            [
                server.Metric("cache_hits"),
                server.Metric("cache_misses"),
                server.Metric("requests_total{route=\"/v1/lookup/{ip}\",status=\"200\",lane=\"fast\"}"),
            ]
        );
        check.Type(System.Text.Encoding.UTF8.GetBytes(server.Get("/metrics", Admin).Text));
        Assert.Equal(new(0, "", ""), check.Finish());
    }
}
