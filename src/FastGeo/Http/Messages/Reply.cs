using System.Runtime.CompilerServices;
using FastGeo.Formatting;

namespace FastGeo.Http.Messages;

/// <summary>A status, headers and a body. A route fills it in, and each lane sends it in its own way.</summary>
internal sealed class Reply
{
    private int _contentHeadersAt;

    /// <summary>The status code, or zero until one is set.</summary>
    public int Status { get; private set; }

    /// <summary>Whole header lines, each ending in CRLF.</summary>
    public ByteBuffer Headers { get; } = new();

    public ByteBuffer Body { get; } = new();

    public void Clear()
    {
        Status = 0;
        Headers.Clear();
        Body.Clear();
    }

    /// <summary>
    /// Sets the status and the content headers. A second call replaces the first call's headers, and drops any that
    /// were added in between.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Answer(int status, ReadOnlySpan<byte> contentHeaders = default)
    {
        if (Status != 0)
            Headers.Length = _contentHeadersAt;
        Status = status;
        _contentHeadersAt = Headers.Length;
        Headers.Append(contentHeaders);
    }

    public void AddHeader(ReadOnlySpan<byte> name, long value) =>
        Headers.Append(name).Append(": "u8).AppendNumber(value).Append("\r\n"u8);
}
