namespace FastGeo.Tests.Access;

public sealed class StoredFormatTests : Site
{
    [Fact]
    public void Files_stored_in_format_1_open_whole()
    {
        var formats = Repository.PathOf("tests/FastGeo.Tests/Formats/v1");
        var today = $"{DateTime.UtcNow:yyyy-MM-dd}";
        File.Copy(Path.Join(formats, "tokens.txt"), Tokens, overwrite: true);
        File.Copy(Path.Join(formats, "audit.jsonl"), Folder["data/audit.jsonl"]);
        Folder.Write($"data/usage/{today}.json", File.ReadAllBytes(Path.Join(formats, "usage/day.json")));

        var server = Serve();
        Assert.Equal(
            $$$$"""{"username":"alice","id":"25bc76c63b89","user":"alice","name":"CI \"runner\"","scopes":["lookup","export"],"created":"2026-12-21T12:00:00Z","expires":"2127-06-01T00:00:00Z","expired":false,"rate":"100/s","quota":"1000/month","source":"file","usage":{"today":42,"month":42,"quota_remaining":958,"days":{"{{{{today}}}}":42}}}""",
            server.Get("/user/me", Reader).Text
        );
        Assert.Equal(
            File.ReadAllLines(Path.Join(formats, "audit.jsonl")).Reverse(),
            server.Get("/v1/audit", Admin).Json.AsArray().Select(each => each!.ToJsonString())
        );
    }
}
