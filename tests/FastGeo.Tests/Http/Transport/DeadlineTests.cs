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
        (string Name, string Sent, string Statuses)[] requests =
        [
            ("a head", HalfHead, "408"),
            ("a head that is Kestrel's", "PUT /healthz HTTP/1.1\r\nHost: x", "408"),
            ("a head after a slow route", Wire.Head("GET /readyz") + HalfHead, "200 408"),
            ("a small body", Wire.Request("POST /v1/lookup", "5.5.5.5")[..^3], "408"),
            ("a large body", Wire.Request("POST /v1/lookup", new string('\n', 9000))[..^3], "408"),
            ("a body in chunks", Wire.Head("POST /v1/lookup", headers: SampleRequests.IsChunked) + "7\r\n5.5", "408"),
            ("a body with a wrong token", Wire.Request("POST /v1/lookup", "5.5.5.5", "wrong")[..^3], "401"),
            ("a body that no route reads", Wire.Request("GET /healthz", "5.5.5.5")[..^3], "200"),
        ];

        List<(string Name, Wire Wire, string Statuses)> cases = [];
        foreach (var lane in (string[])["on", "off"])
        {
            Begin($"a handshake, lane {lane}", new Wire(servers[lane].TlsPort), "\u0016\u0003", "");
            foreach (var (name, sent, statuses) in requests)
            {
                Begin($"{name}, lane {lane}", servers[lane].Connect(), sent, statuses);
                Begin(
                    $"{name} over TLS, lane {lane}",
                    servers[lane].Connect(SslApplicationProtocol.Http11),
                    sent,
                    statuses
                );
            }
        }

        foreach (var (name, wire, expected) in cases)
        {
            var statuses = string.Join(' ', wire.ReadAll().Select(answer => answer.Status));
            Assert.Equal($"{name}: {expected}", $"{name}: {statuses}");
        }

        void Begin(string name, Wire wire, string sent, string statuses)
        {
            servers.Own(wire).Send(sent);
            cases.Add((name, wire, statuses));
        }
    }
}
