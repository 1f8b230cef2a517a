using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>A request's whole body, held in pooled buffers.</summary>
internal sealed class RequestBody : IDisposable
{
    private readonly Pipe _store = new(new PipeOptions(pauseWriterThreshold: 0, minimumSegmentSize: 32 * 1024));

    public ReadOnlySequence<byte> Bytes { get; private set; }

    /// <summary>Reads the body and leaves the socket loop. Returns false as soon as it is over the limit.</summary>
    /// <exception cref="OperationCanceledException">The client has left.</exception>
    public async Task<bool> TryReadAsync(HttpRequest request, int limit)
    {
        if (request.ContentLength > limit)
            return false;

        long length = 0;
        ReadResult read;
        do
        {
            read = await ReadMoreAsync(request);
            length += read.Buffer.Length;
            if (length <= limit)
                Store(read.Buffer);
            request.BodyReader.AdvanceTo(read.Buffer.End);
            if (length > limit)
                return false;
        } while (!read.IsCompleted);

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

    private static async ValueTask<ReadResult> ReadMoreAsync(HttpRequest request)
    {
        try
        {
            return await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
        }
        catch (IOException fault) when (fault is not BadHttpRequestException)
        {
            throw new OperationCanceledException("The client has left.", fault);
        }
    }

    private void Store(ReadOnlySequence<byte> bytes)
    {
        foreach (var segment in bytes)
            _store.Writer.Write(segment.Span);
    }
}
