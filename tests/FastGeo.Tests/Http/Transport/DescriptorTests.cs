namespace FastGeo.Tests.Http.Transport;

public sealed class DescriptorTests : Site
{
    // A JIT build holds two descriptors for each of its assemblies.
    private const int Limit = 256;

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void More_connections_than_descriptors_keep_no_revoked_token_alive_and_wait_their_turn(string lane)
    {
        Needs.NativeBinary();
        Launcher = ["sh", "-c", $"ulimit -n {Limit}; exec \"$@\"", "-"];
        var server = ServeWithTls("--fast-lane", lane);
        using var first = server.Connect();
        Assert.Equal(200, first.Ask($"GET {Fixtures.Lookup}").Status);

        // Each asks once, so that the kernel has no reason to hold it back.
        var crowd = Enumerable.Range(0, Limit + 50).Select(_ => Own(server.Connect())).ToList();
        foreach (var wire in crowd)
            wire.Send(Wire.Head("GET /healthz"));
        Own(new Wire(server.TlsPort)).Send("\u0016");
        Wait.Until(() => Directory.GetFiles($"/proc/{server.Process.Id}/fd").Length > Limit - 80, "the server is full");

        Swap(Tokens, System.Text.Encoding.ASCII.GetBytes($"{Admin} scopes=admin\n"));
        Wait.Until(() => first.Ask($"GET {Fixtures.Lookup}").Status == 401, "the token is revoked", seconds: 20);
        Assert.Equal(201, first.Ask("POST /v1/tokens", Admin, body: """{"user":"bob"}"""u8.ToArray()).Status);

        foreach (var wire in crowd)
        {
            Assert.Equal(200, wire.Read()?.Status);
            wire.Dispose();
        }

        Assert.DoesNotContain("\"warn\"", server.Log);
    }

    [Fact]
    public void A_low_soft_limit_is_raised_to_the_hard_one()
    {
        Needs.NativeBinary();
        Launcher = ["sh", "-c", "ulimit -S -n 512; ulimit -H -n 1000; exec \"$@\"", "-"];
        var server = Serve();
        Assert.Matches("open files +1000 +1000", File.ReadAllText($"/proc/{server.Process.Id}/limits"));
    }
}
