namespace FastGeo.Tests.Http.Dispatch;

public sealed class ProxiesTests : Site
{
    [Theory]
    [InlineData("10.0.0.0/8", "X-Forwarded-For", "X-Forwarded-For: 5.5.5.5", "127.0.0.1")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6, 5.5.5.5:4711, 127.0.0.1", "5.5.5.5")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6\r\nX-Forwarded-For: 5.5.5.5", "5.5.5.5")]
    [InlineData("127.0.0.1", "X-Forwarded-For", "X-Forwarded-For: 6.6.6.6, unknown", null)]
    [InlineData("127.0.0.1", "X-Real-IP", "X-Forwarded-For: 6.6.6.6\r\nx-real-ip: 5.5.5.5", "5.5.5.5")]
    [InlineData(
        "127.0.0.1",
        "Forwarded",
        "Forwarded: for=6.6.6.6, proto=https;For=\"[2001:218::1]:80\"",
        "2001:218::1"
    )]
    public void The_callers_address_is_read_only_behind_a_trusted_proxy(
        string trusted,
        string name,
        string headers,
        string? expected
    )
    {
        var answer = Serve("--trusted-proxy", trusted, "--client-ip-header", name)
            .Get("/v1/lookup/me", headers: headers);
        Assert.Equal((expected, "no-store"), (answer["ip"], answer.Header("Cache-Control")));
    }
}
