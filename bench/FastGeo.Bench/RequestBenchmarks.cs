using System.Buffers;
using System.Text;
using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Lanes;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using Microsoft.AspNetCore.Server.Kestrel.Core.Internal.Http;

namespace FastGeo.Bench;

/// <summary>The steps of a request beside the lookup.</summary>
public class RequestBenchmarks
{
    private const int Depth = 16;

    private readonly byte[][] _secrets =
    [
        .. Enumerable.Range(0, 100_000).Select(_ => Encoding.ASCII.GetBytes(TokenEditor.NewSecret())),
    ];
    private readonly byte[] _head = Encoding.ASCII.GetBytes(
        "GET /v1/lookup/81.2.69.142 HTTP/1.1\r\nHost: 127.0.0.1:8080\r\n"
            + $"Authorization: Bearer {TokenEditor.NewSecret()}\r\nUser-Agent: curl/8.5.0\r\nAccept: */*\r\n\r\n"
    );
    private readonly Traffic _traffic = new(
        new(),
        new(new([], [], "X-Forwarded-For"), new(EngineSettings.ForReading(new()))),
        null
    );
    private TokenSet _one = null!;
    private TokenSet _many = null!;

    [GlobalSetup]
    public void Open()
    {
        var usage = new UsageBook();
        var tokens = Array.ConvertAll(_secrets, secret => new Token(
            new(TokenHash.Of(secret), new()),
            TokenSource.File,
            usage
        ));
        _one = new(tokens[..1]);
        _many = new(tokens);
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public int TokenAlone() => Check(_one, 1);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TokenAmong100000() => Check(_many, 1);

    [Benchmark(OperationsPerInvoke = Count)]
    public int EachOf100000Tokens() => Check(_many, _secrets.Length);

    [Benchmark(OperationsPerInvoke = Count)]
    public long Head()
    {
        var parser = new HeadParser("X-Forwarded-For");
        long bytes = 0;
        for (var i = 0; i < Count; i++)
        {
            var request = default(Request);
            parser.Parse(_head, ref request, out var framing);
            bytes += framing.HeadLength;
        }

        return bytes;
    }

    /// <summary>
    /// Kestrel's parser with a handler that does nothing, so it has not yet picked out or checked any header.
    /// </summary>
    [Benchmark(OperationsPerInvoke = Count)]
    public long HeadKestrel()
    {
        var parser = new HttpParser<NoHandler>();
        long bytes = 0;
        for (var i = 0; i < Count; i++)
        {
            var reader = new SequenceReader<byte>(new(_head));
            parser.ParseRequestLine(default, ref reader);
            parser.ParseHeaders(default, ref reader);
            bytes += reader.Consumed;
        }

        return bytes;
    }

    /// <summary>
    /// All that metrics add to a pipelined request: its counter, and its share of the batch's clock and histogram.
    /// </summary>
    [Benchmark(OperationsPerInvoke = Count)]
    public void Metrics()
    {
        var exchange = new Exchange();
        exchange.Reply.Answer(200);
        for (var i = 0; i < Count; i += Depth)
        {
            var tally = _traffic.Begin(LaneKind.Fast);
            for (var each = 0; each < Depth; each++)
                tally.Count(exchange, null);
            tally.End(TimeSpan.FromTicks(TimeProvider.System.GetElapsedTime(0).Ticks % 256), exchange.Workspace);
        }
    }

    // The check and the count, as the gatekeeper makes them.
    private int Check(TokenSet tokens, int inUse)
    {
        var now = DateTimeOffset.UtcNow;
        var passed = 0;
        for (var i = 0; i < Count; i++)
        {
            // A prime stride, so that neighbouring tokens do not follow each other.
            var token = tokens.Find(_secrets[(int)(i * 7919L % inUse)]);
            if (token is null || token.HasExpired(now) || !token.Allows(Scopes.Lookup))
                continue;
            var fits = token.Meter.TryCount(1, null, now, out _);
            passed += fits ? 1 : 0;
        }

        return passed == Count ? passed : throw new InvalidOperationException("A token was refused.");
    }

    private readonly struct NoHandler : IHttpRequestLineHandler, IHttpHeadersHandler
    {
        public void OnStartLine(
            HttpVersionAndMethod versionAndMethod,
            TargetOffsetPathLength targetPath,
            Span<byte> startLine
        ) { }

        public void OnHeader(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value) { }

        public void OnHeadersComplete(bool endStream) { }

        public void OnStaticIndexedHeader(int index) => throw new NotSupportedException();

        public void OnStaticIndexedHeader(int index, ReadOnlySpan<byte> value) => throw new NotSupportedException();
    }
}
