using System.Text.RegularExpressions;

namespace FastGeo.Tests.Access.Redis;

/// <summary>Each part of the URL is honoured or refused, and each failure names its own cause.</summary>
public sealed class RedisLinkTests : Site
{
    // What docs/operations.md says that an ACL needs.
    private const string Commands = "+ping +echo +select +get +set +hget +hgetall +hset +hsetnx +expire +@scripting";

    [Theory]
    [InlineData("redis://127.0.0.1:1?ssl=true", "no option")]
    [InlineData("redis://127.0.0.1:1/2?db=3", "two different databases")]
    [InlineData("redis://127.0.0.1:1?db=x", "needs a URL")]
    [InlineData("redis://127.0.0.1:1#secret@x", "percent-encoded")]
    public void An_option_that_would_be_ignored_is_refused(string url, string cause)
    {
        var outcome = Run("token", "list", "--redis", url);
        Assert.Equal(2, outcome.Exit);
        Assert.Contains(cause, outcome.Error);
        Assert.DoesNotContain("secret", outcome.Error);
    }

    [Theory]
    [InlineData("/3")]
    [InlineData("?db=3")]
    public void The_database_is_the_one_named(string suffix)
    {
        var redis = new RedisServer(this).Start();
        _ = Run("token", "generate", "--user", "bob", "--redis", redis.Url + suffix).Ok;
        Assert.Equal(("0", "1"), (redis.Ask("dbsize"), redis.Ask("-n", "3", "hlen", RedisServer.Prefix + "tokens")));
    }

    [Theory]
    [InlineData("", "redis://HOST/99", "has no database 99")]
    [InlineData("--sentinel", "redis://HOST", "is a Sentinel")]
    [InlineData("--requirepass right", "redis://HOST", "needs a password")]
    [InlineData("--requirepass right", "redis://:wrong@HOST", "refuses the user or password")]
    [InlineData("--user geo on >right ~* &* +@all -echo", "redis://geo:right@HOST", "ECHO")]
    [InlineData("--user geo on >right ~other &* +@all", "redis://geo:right@HOST", "NOPERM")]
    [InlineData("", "rediss://HOST", "use redis://")]
    public void A_failure_is_one_sentence_with_its_cause(string options, string url, string cause)
    {
        var redis = new RedisServer(this).Start(options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        AssertFails(url.Replace("HOST", $"127.0.0.1:{redis.Port}"), cause);
    }

    [Fact]
    public void A_port_that_is_closed_or_is_not_Redis_is_told_apart()
    {
        AssertFails($"redis://127.0.0.1:{Load.FreePort()}", "cannot be reached: Connection refused");
        AssertFails($"redis://127.0.0.1:{Serve().Url.Port}", "does not speak Redis's protocol");
    }

    [Fact]
    public void TLS_names_an_untrusted_certificate_and_works_once_it_is_trusted()
    {
        var port = Load.FreePort();
        _ = Fixtures.Tls(Folder, port);
        string[] files = ["--tls-cert-file", Folder["cert.pem"], "--tls-key-file", Folder["key.pem"]];
        new RedisServer(this).Start(["--tls-port", $"{port}", "--tls-auth-clients", "no", .. files]);

        AssertFails($"rediss://127.0.0.1:{port}", "not trusted");
        AssertFails($"redis://127.0.0.1:{port}", "use rediss://");
        Variables["SSL_CERT_FILE"] = Folder["cert.pem"];
        Assert.Equal(0, Run("token", "list", "--redis", $"rediss://127.0.0.1:{port}").Exit);
    }

    [Fact]
    public void A_database_that_Redis_does_not_have_stops_the_start()
    {
        var outcome = Run(
            "serve",
            "--listen",
            "http://127.0.0.1:0",
            "--redis",
            new RedisServer(this).Start().Url + "/99"
        );
        Assert.Equal(1, outcome.Exit);
        Assert.EndsWith("has no database 99.", Assert.Single(outcome.Error.TrimEnd().Split('\n')));
    }

    [Fact]
    public void The_commands_that_the_docs_list_are_enough()
    {
        Assert.Contains(Commands, File.ReadAllText(Repository.PathOf("docs/operations.md")));
        var redis = new RedisServer(this).Start([
            "--user",
            "geo",
            "on",
            ">right",
            "~{fastgeo}:*",
            .. Commands.Split(' '),
        ]);
        var server = Serve("--redis", $"redis://geo:right@127.0.0.1:{redis.Port}/1");
        var made = server.Post("/v1/tokens", """{"user":"bob"}""", Admin);
        Assert.Equal(200, server.Get(Fixtures.Lookup, made["token"]).Status);
        Assert.Equal("204", server.Send($"DELETE /v1/tokens/{made["id"]}", Admin).Verdict);
        server.Stop();
        Assert.DoesNotContain("\"warn\"", server.Log);
    }

    [Fact]
    public void The_commands_that_the_docs_list_for_a_Cluster_are_enough()
    {
        var docs = File.ReadAllText(Repository.PathOf("docs/operations.md"));
        var ofCluster = Regex.Match(docs, "On a Cluster, add `(.*?)`").Groups[1].Value;
        string[] rules = [.. $"{Commands} {ofCluster}".Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        // The URL names one node, and the keys lie on the other.
        var (redis, _) = StartNode();
        var (owner, ownersBus) = StartNode();
        owner.Ask("cluster", "addslotsrange", "0", "16383");
        redis.Ask("cluster", "meet", "127.0.0.1", $"{owner.Port}", $"{ownersBus}");
        foreach (var node in (RedisServer[])[owner, redis])
            Wait.Until(() => node.Ask("cluster", "info").Contains("cluster_state:ok"), "the cluster is up");

        var url = $"redis://geo:right@127.0.0.1:{redis.Port}";
        var token = Run("token", "generate", "--user", "bob", "--redis", url).Ok;
        var server = Serve("--redis", url);
        Assert.Equal(200, server.Get(Fixtures.Lookup, token).Status);
        server.Stop();
        Assert.DoesNotContain("\"warn\"", server.Log);

        (RedisServer Node, int BusPort) StartNode()
        {
            var bus = Load.FreePort();
            var options =
                $"--cluster-enabled yes --cluster-port {bus} --cluster-config-file nodes-{bus}.conf "
                + "--cluster-announce-ip 127.0.0.1 --user geo on >right ~{fastgeo}:*";
            return (new RedisServer(this).Start([.. options.Split(' '), .. rules]), bus);
        }
    }

    private void AssertFails(string url, string cause)
    {
        var outcome = Run("token", "list", "--redis", url);
        Assert.Contains(cause, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
        Assert.Equal(1, outcome.Exit);
    }
}
