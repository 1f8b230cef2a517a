using System.Text.Json.Nodes;
using FastGeo.Access.Tokens;

namespace FastGeo.Tests.Access.Audit;

public sealed class EditAuditTests : Site
{
    private const string Other = SharedServer.Awkward;

    [Fact]
    public void A_token_that_comes_back_from_a_backup_is_audited_each_time()
    {
        var server = Serve();
        var made = server.Post("/v1/tokens", """{"user":"bob"}""", Admin);
        var backup = File.ReadAllBytes(Tokens);
        Assert.Equal(204, server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Status);
        var without = File.ReadAllBytes(Tokens);

        Swap(Tokens, backup);
        Wait.Until(() => server.Get("/user/me", made["token"]).Status == 200, "the token is back");
        Swap(Tokens, without);
        Wait.Until(() => server.Get("/user/me", made["token"]).Status == 401, "the token is gone");
        server.Stop();

        Assert.Equal(["created route bob", "revoked route bob", "created file bob", "revoked file bob"], Changes());
    }

    [Fact]
    public void Edits_while_no_server_runs_are_audited_at_the_next_start_and_only_once()
    {
        AddToken($"{Other}1 user=changed\n{Other}2 user=removed");
        Serve().Stop();
        _ = Run("token", "revoke", TokenLine.HashOfSecret(Reader).Id).Ok;
        File.WriteAllText(Tokens, $"{Admin} user=root scopes=admin\n{Reader} user=alice\n");
        AddToken($"{Other}1 user=changed scopes=admin\n{Other}3 user=added");
        _ = Run("token", "generate", "--user", "bob").Ok;

        Serve().Stop();
        Serve().Stop();
        Assert.Equal(
            [
                "revoked command alice",
                "created command bob",
                "created file alice",
                "changed file changed",
                "created file added",
                "revoked file removed",
            ],
            Changes()
        );
        Assert.DoesNotContain(Other, string.Concat(Directory.GetFiles(Folder["data"], ".*").Select(File.ReadAllText)));
    }

    [Fact]
    public void Changes_are_kept_while_the_log_cannot_be_written()
    {
        var server = Serve();
        Directory.CreateDirectory(Folder["data/audit.jsonl"]);
        Assert.Equal(201, server.Post("/v1/tokens", """{"user":"bob"}""", Admin).Status);
        Wait.Until(() => server.Log.Contains("audit_fault"), "the fault is reported");

        Directory.Delete(Folder["data/audit.jsonl"]);
        server.Stop();
        Assert.Equal(["created route bob"], Changes());
    }

    private IEnumerable<string> Changes() =>
        File.ReadLines(Folder["data/audit.jsonl"])
            .Select(line => JsonNode.Parse(line)!)
            .Where(each => each["code"] is null)
            .Select(each => $"{each["action"]} {each["via"]} {each["user"]}"["token_".Length..]);
}
