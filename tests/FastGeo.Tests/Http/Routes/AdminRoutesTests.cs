using System.Text.Json.Nodes;

namespace FastGeo.Tests.Http.Routes;

public sealed class AdminRoutesTests(SharedServer shared) : Site, IClassFixture<SharedServer>
{
    private const string Other = SharedServer.Awkward;

    [Fact]
    public void The_total_usage_keeps_the_lookups_of_a_revoked_token_through_a_restart()
    {
        var server = Serve();
        server.Post("/v1/lookup", "1.1.1.1\n2.2.2.2");
        server.Get(Fixtures.Lookup, Admin);
        Assert.Equal(204, server.Send("DELETE /v1/users/alice", Admin).Status);
        server.Stop();

        var days = Serve().Get("/v1/usage", Admin).Json["days"]!.AsObject();
        Assert.Equal(3, days.Sum(day => (int)day.Value!));
    }

    [Theory]
    [InlineData("lookup", 200)]
    [InlineData("metrics", 401)]
    public void A_dash_as_the_key_means_no_token_even_beside_a_proxys_login(string publicScope, int status)
    {
        const string Headers = "Authorization: Basic c3RhZmY6c2VjcmV0\r\nX-API-Key: -";
        Assert.Equal(status, Serve("--public", publicScope).Get(Fixtures.Lookup, token: null, Headers).Status);
    }

    [Fact]
    public void The_admin_routes_make_and_revoke_at_once_and_the_audit_says_who()
    {
        const string User = "北京 \"a=b\" #<i>/\\";
        var server = Serve();
        var made = server.Post(
            "/v1/tokens",
            new JsonObject
            {
                ["user"] = User,
                ["scopes"] = new JsonArray("lookup", "export"),
                ["expires"] = "30d",
            }.ToJsonString(),
            Admin
        );
        Assert.Equal(
            (201, "no-store", User),
            (made.Status, made.Header("Cache-Control"), server.Get("/user/me", made["token"])["username"])
        );

        var second = Run("token", "generate", "--user", User).Ok;
        Wait.Until(() => server.Get(Fixtures.Lookup, second).Status == 200, "the command's token works");
        AddToken($"{Other} user=by-hand");
        Wait.Until(() => server.Get(Fixtures.Lookup, Other).Status == 200, "the edit applies");

        Assert.Equal(204, server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Status);
        Assert.Equal(401, server.Get(Fixtures.Lookup, made["token"]).Status);
        Assert.Equal(404, server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Status);
        Assert.Equal(204, server.Send($"DELETE /v1/users/{Uri.EscapeDataString(User)}", Admin).Status);
        Assert.Equal(401, server.Get(Fixtures.Lookup, second).Status);
        server.Stop();

        var events = Serve()
            .Get("/v1/audit", Admin)
            .Json.AsArray()
            .Where(each => each!["code"] is null)
            .Select(each => $"{each!["action"]} {each["via"]} {each["user"]}");
        Assert.Equal(
            [
                $"token_created command {User}",
                "token_created file by-hand",
                $"token_created route {User}",
                $"token_revoked route {User}",
                $"token_revoked route {User}",
                $"user_removed route {User}",
            ],
            events.Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("[]")]
    [InlineData("{}")]
    [InlineData("""{"user":"a\nb"}""")]
    [InlineData("""{"user":"a","scopes":["root"]}""")]
    [InlineData("""{"user":"a","rate":5}""")]
    [InlineData("""{"user":"a","qouta":"1/day"}""")]
    public void A_wrong_body_makes_no_token(string body) =>
        Assert.Equal("400 body_invalid", shared.Server.Post("/v1/tokens", body, Admin).Verdict);
}
