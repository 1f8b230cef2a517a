using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>A request's whole body, held in pooled buffers.</summary>
internal sealed class RequestBody : IDisposable
{
    private readonly Pipe _store = new(new PipeOptions(pauseWriterThreshold: 0, minimumSegmentSize: 32 * 1024));

    public ReadOnlySequence<byte> Bytes { get; private set; }

    /// <summary>Reads the body and leaves the socket loop. Returns false as soon as it is known to be over the limit.</summary>
    public async Task<bool> TryReadAsync(HttpRequest request, int limit)
    {
        if (request.ContentLength > limit)
            return false;

        for (long length = 0; ; )
        {
            var read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            length += read.Buffer.Length;
            foreach (var segment in length <= limit ? read.Buffer : default)
                _store.Writer.Write(segment.Span);
            request.BodyReader.AdvanceTo(read.Buffer.End);
            if (length > limit)
                return false;
            if (read.IsCompleted)
                break;
        }

        await _store.Writer.CompleteAsync();
        Bytes = (await _store.Reader.ReadAsync()).Buffer;
        await Task.Yield();
        return true;
    }

    public Stream Open() => PipeReader.Create(Bytes).AsStream();

    public void Dispose()
    {
        _store.Writer.Complete();
        _store.Reader.Complete();
    }
}
