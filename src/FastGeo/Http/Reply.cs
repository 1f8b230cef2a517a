using System.Runtime.CompilerServices;
using FastGeo.Access;
using FastGeo.Lookup;
using FastGeo.Mmdb;
using FastGeo.Text;
using Microsoft.Extensions.ObjectPool;

namespace FastGeo.Http;

/// <summary>The answer being made, and the scratch memory for making it. Replies are pooled, and each lane sends one in its own way.</summary>
internal sealed class Reply : IResettable
{
    // A reply is held while its client is slow, so many can be out at once.
    private const int MaxPooled = 1024,
        MaxPooledBytes = 16 * 1024;

    private int _contentHeadersAt;

    public static ObjectPool<Reply> Pool { get; } =
        new DefaultObjectPool<Reply>(new DefaultPooledObjectPolicy<Reply>(), MaxPooled);

    public int Status { get; private set; }

    /// <summary>Whole header lines, each ending in CRLF.</summary>
    public ByteBuffer Headers { get; } = new();

    public ByteBuffer Body { get; } = new();

    /// <summary>Holds the parts of the request that had to be decoded.</summary>
    public ByteBuffer Decoded { get; } = new(256);

    public Workspace Workspace { get; } = new();

    public Route? Route { get; set; }

    public Token? Token { get; set; }

    /// <summary>The address that was looked up, for the access log.</summary>
    public MmdbAddress? Subject { get; set; }

    public static ReadOnlySpan<byte> Json => "Content-Type: application/json; charset=utf-8\r\n"u8;

    public static ReadOnlySpan<byte> JsonLines => "Content-Type: application/x-ndjson; charset=utf-8\r\n"u8;

    public static ReadOnlySpan<byte> PlainText =>
        "Content-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: nosniff\r\n"u8;

    public static ReadOnlySpan<byte> NoStore => "Cache-Control: no-store\r\n"u8;

    public void Reset()
    {
        (Status, Route, Token, Subject) = (0, null, null, null);
        Headers.Clear();
        Body.Clear();
        Decoded.Clear();
    }

    public bool TryReset()
    {
        Reset();
        return Body.Capacity + Workspace.Renderings.Capacity <= MaxPooledBytes;
    }

    /// <summary>Sets the status and the header lines that describe the body, in place of any that were set before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Answer(int status, ReadOnlySpan<byte> contentHeaders = default)
    {
        if (Status != 0)
            Headers.Length = _contentHeadersAt;
        (Status, _contentHeadersAt) = (status, Headers.Length);
        Headers.Append(contentHeaders);
    }

    public void AddHeader(ReadOnlySpan<byte> name, long value) =>
        Headers.Append(name).Append(": "u8).AppendNumber(value).Append("\r\n"u8);

    /// <summary>Replaces whatever body was begun with an error, in the dialect of the route.</summary>
    public void Fail(Problem problem)
    {
        var status = Errors.StatusOf(problem);
        Body.Clear();
        if (Route is { IsWebService: true })
        {
            (status, problem) = Errors.ForWebService(status, problem);
            Answer(status, "Content-Type: application/vnd.maxmind.com-error+json; charset=UTF-8; version=2.0\r\n"u8);
        }
        else
        {
            Answer(status, Json);
        }

        if (status == 401)
        {
            Headers.Append(
                Route is { IsWebService: true }
                    ? "WWW-Authenticate: Basic realm=\"fastgeo\"\r\n"u8
                    : "WWW-Authenticate: Bearer\r\n"u8
            );
        }

        problem.WriteMembers(Body.Append('{')).Append('}');
    }
}
