using System.Net.Security;
using FastGeo.Tests.Http.Lanes;

namespace FastGeo.Tests.Http.Transport;

public sealed class DeadlineTests(BothLanes servers) : IClassFixture<BothLanes>
{
    private const string HalfHead = "GET /healthz HTTP/1.1\r\nHost: x";

    // One test for all of them, so that they share one wait of ten seconds.
    [Fact]
    public void A_request_or_a_handshake_that_never_ends_is_cut_off()
    {
        Needs.Linux();
        var halfBody = Wire.Request("POST /v1/lookup", "5.5.5.5")[..^3];
        var tls = SslApplicationProtocol.Http11;
        (string Name, Wire Wire, string Sent, string Statuses)[] cases =
        [
            ("a head", servers.On.Connect(), HalfHead, "408"),
            ("a head, with the lane off", servers.Off.Connect(), HalfHead, "408"),
            ("a head over TLS", servers.On.Connect(tls), HalfHead, "408"),
            ("a head that is Kestrel's", servers.On.Connect(), "PUT /healthz HTTP/1.1\r\nHost: x", "408"),
            ("a head after a slow route", servers.On.Connect(), Wire.Head("GET /readyz") + HalfHead, "200 408"),
            ("a small body", servers.On.Connect(), halfBody, "408"),
            ("a handshake", new Wire(servers.On.TlsPort), "\u0016\u0003", ""),
        ];
        foreach (var each in cases)
            servers.Own(each.Wire).Send(each.Sent);

        foreach (var (name, wire, _, expected) in cases)
        {
            var statuses = string.Join(' ', wire.ReadAll().Select(answer => answer.Status));
            Assert.Equal($"{name}: {expected}", $"{name}: {statuses}");
        }
    }
}
