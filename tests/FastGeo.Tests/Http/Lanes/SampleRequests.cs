using FastGeo.Http;

namespace FastGeo.Tests.Http.Lanes;

/// <summary>Requests as they go on the wire, by name.</summary>
internal static class SampleRequests
{
    public static readonly string OneLookup = Wire.Head($"GET {Fixtures.Lookup}");
    public static readonly string Http10WithChunks =
        Wire.Head("POST /v1/lookup", headers: $"Connection: keep-alive\r\n{IsChunked}").Replace("/1.1", "/1.0")
        + Chunked("5.5.5.5");

    public static readonly string Last = Wire.Head("GET /healthz", null, "Connection: close");

    /// <summary>Those that the fast lane answers and keeps the connection after, each with its status.</summary>
    public static readonly OrderedDictionary<string, (string Text, int Status)> Ordinary = new()
    {
        ["a lookup"] = (OneLookup, 200),
        ["a browser's"] = (Wire.Head("GET /v1/lookup/me", headers: Browser), 200),
        ["a token in the query"] = (
            Wire.Head($"GET /v1/lookup?ip=6.6.6.6&apikey={Site.Reader}&fields=city", null),
            200
        ),
        ["a bearer token"] = (Wire.Head("GET /v1/lookup/8.8.8.8", null, $"Authorization: Bearer {Site.Reader}"), 404),
        ["a wrong token"] = (Wire.Head("GET /v1/lookup/1.2", "wrong"), 401),
        ["headers"] = (Wire.Head("GET /v1/headers?ip=6.6.6.6"), 204),
        ["the web service"] = (Wire.Head($"GET /geoip/v2.1/city/{Fixtures.Address}"), 200),
        ["a record"] = (Wire.Head("GET /v1/databases/city/records/5.5.5.5"), 200),
        ["health"] = (Wire.Head("GET /healthz", null), 200),
        ["HTTP/1.0, kept alive"] = ("GET /healthz HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n", 200),
        ["a cookie in Latin-1"] = (Wire.Head("GET /healthz", headers: "Cookie: n=S\u00f8ren"), 200),
        ["a GET with a body"] = (Wire.Request("GET /healthz", "GET /"), 200),
        ["a list"] = (Wire.Request("POST /v1/lookup", "5.5.5.5\nx\n6.6.6.6"), 200),
        ["a JSON list as CSV"] = (Wire.Request("POST /v1/lookup", "[\"5.5.5.5\"]", headers: "Accept: text/csv"), 200),
        ["a list with a stray line break"] = (Wire.Request("POST /v1/lookup", "5.5.5.5") + "\r\n", 200),
        ["an empty list"] = (Wire.Request("POST /v1/lookup", ""), 400),
        ["a broken JSON list"] = (Wire.Request("POST /v1/lookup", "[\"5.5.5.5\""), 400),
        ["a list with a wrong token"] = (Wire.Request("POST /v1/lookup", "5.5.5.5", "wrong"), 401),
    };

    /// <summary>
    /// Those that are Kestrel's, or end the connection, or lie at the edge of what the fast lane takes.
    /// </summary>
    public static readonly OrderedDictionary<string, string> Odd = new()
    {
        ["no route"] = Wire.Head("GET /nowhere"),
        ["a slow route"] = Wire.Head("GET /readyz"),
        ["an encoded NUL"] = Wire.Head("GET /v1/lookup/%00"),
        ["dots in the path"] = Wire.Head("GET /v1/x/../lookup/me"),
        ["an absolute target"] = Wire.Head($"GET http://localhost{Fixtures.Lookup}"),
        ["a lower-case method"] = Wire.Head("get /healthz"),
        ["a closing request"] = Wire.Head("GET /healthz", headers: "Connection: close"),
        ["two hosts"] = Wire.Head("GET /healthz", headers: "Host: twice"),
        ["two tokens"] = Wire.Head("GET /v1/lookup/me", headers: $"X-API-Key: {Site.Admin}"),
        ["a space in a name"] = Wire.Head("GET /healthz", headers: "Bad Name: x"),
        ["a folded header"] = Wire.Head("GET /healthz", headers: " folded"),
        ["a 9 KB cookie"] = Wire.Head("GET /healthz", headers: "Cookie: " + new string('x', 9000)),
        ["a 33 KB cookie"] = Wire.Head("GET /healthz", headers: "Cookie: " + new string('x', 33_000)),
        ["a 66 KB cookie"] = Wire.Head("GET /healthz", headers: "Cookie: " + new string('x', 66_000)),
        ["a 9 KB target"] = Wire.Head("GET /" + new string('x', 9000)),
        ["the most headers"] = WithHeaders(Limits.HeaderCount),
        ["a header too many"] = WithHeaders(Limits.HeaderCount + 1),
        ["HTTP/1.0"] = "GET /healthz HTTP/1.0\r\n\r\n",
        ["HTTP/1.0 from nginx"] = "GET /v1/headers HTTP/1.0\r\nHost: fastgeo\r\nConnection: close\r\n\r\n",
        ["HTTP/1.0 with a bad host"] = "GET /healthz HTTP/1.0\r\nHost: a b\r\n\r\n",
        ["HTTP/1.0 with a list"] = Wire.Request("POST /v1/lookup", "5.5.5.5").Replace("/1.1", "/1.0"),
        ["HTTP/1.0 with no length"] = Wire.Head("POST /v1/lookup").Replace("/1.1", "/1.0"),
        ["HTTP/1.0, kept alive in Kestrel"] = "GET /readyz HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
        ["HTTP/1.0 with chunks"] = Http10WithChunks,
        ["HTTP/1.2"] = "GET /healthz HTTP/1.2\r\nHost: x\r\n\r\n",
        ["no host"] = "GET /healthz HTTP/1.1\r\n\r\n",
        ["bare line feeds"] = "GET /healthz HTTP/1.1\nHost: x\n\n",
        ["an IPv6 host"] = "GET /healthz HTTP/1.1\r\nHost: [::1]:80\r\n\r\n",
        ["a host with a bad port"] = "GET /healthz HTTP/1.1\r\nHost: a:b\r\n\r\n",
        ["HTTP/0.9"] = "GET /\r\n",
        ["padded and empty values"] = "GET /healthz HTTP/1.1\r\nHost:   a.b-c_d:80  \r\nA.b:\r\nC:  \r\n\r\n",
        ["an empty host"] = "GET /healthz HTTP/1.1\r\nHost: \r\n\r\n",
        ["a space in the host"] = "GET /healthz HTTP/1.1\r\nHost: a b\r\n\r\n",
        ["a POST with no length"] = Wire.Head("POST /v1/lookup"),
        ["a signed length"] = Wire.Head("POST /v1/lookup", headers: "Content-Length: +7") + "5.5.5.5",
        ["a length of 28 digits"] = Wire.Head("POST /v1/lookup", headers: $"Content-Length: {7:D28}") + "5.5.5.5",
        ["two lengths"] = Wire.Request("POST /v1/lookup", "5.5.5.5", headers: "Content-Length: 3"),
        ["a length and chunks"] = Wire.Request("POST /v1/lookup", Chunked("5.5.5.5"), headers: IsChunked),
        ["a GET with chunks"] = Wire.Head("GET /healthz", headers: IsChunked) + "0\r\n\r\n",
        ["a list in chunks"] = Wire.Head("POST /v1/lookup", headers: IsChunked) + Chunked("5.5.5.5"),
        ["broken chunks"] = Wire.Head("POST /v1/lookup", headers: IsChunked) + "zz\r\n",
        ["the largest quick list"] = Wire.Request("POST /v1/lookup", ListOf(Limits.QuickBodyBytes)),
        ["the smallest slow list"] = Wire.Request("POST /v1/lookup", ListOf(Limits.QuickBodyBytes + 1)),
    };

    public const string IsChunked = "Transfer-Encoding: chunked";

    private const string Browser =
        "User-Agent: Mozilla/5.0 (X11; Linux x86_64)\r\nAccept: */*\r\nAccept-Language: de,en;q=0.7\r\n"
        + "Origin: https://app.test\r\nsec-ch-ua: \"Chromium\";v=\"156\"\r\nConnection: keep-alive\r\n"
        + "X-Forwarded-For: 5.5.5.5";

    public static string Named(string name) => Odd.GetValueOrDefault(name) ?? Ordinary[name].Text;

    public static string Chunked(string body) => $"{body.Length:x}\r\n{body}\r\n0\r\n\r\n";

    public static string ListOf(int bytes) => string.Concat(Enumerable.Repeat("5.5.5.5\n", bytes / 8)).PadRight(bytes);

    // The host and the token are two of them.
    private static string WithHeaders(int count) =>
        Wire.Head("GET /healthz", headers: string.Join("\r\n", Enumerable.Range(2, count - 2).Select(i => $"H{i}: x")));
}
