using System.Buffers;
using System.IO.Pipelines;
using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>A request's whole body, held in pooled buffers.</summary>
/// <param name="charge">Is charged for the memory that the body holds.</param>
/// <param name="uploads">
/// The budget for memory beyond the first buffer. Null if the body's size limit fits in that buffer.
/// </param>
internal sealed class RequestBody(RequestCharge charge, UploadBudget? uploads = null) : IDisposable
{
    /// <summary>About what a connection's own buffers cost.</summary>
    public const int BufferBytes = 32 * 1024;

    private readonly Pipe _store = new(new PipeOptions(pauseWriterThreshold: 0, minimumSegmentSize: BufferBytes));
    private UploadBudget.Lease? _lease;

    public ReadOnlySequence<byte> Bytes { get; private set; }

    /// <summary>
    /// Reads the whole body, then continues in the thread pool and off the socket loop. Returns false as soon as the
    /// body exceeds the limit.
    /// </summary>
    /// <exception cref="OperationCanceledException">The client has disconnected.</exception>
    /// <exception cref="UploadRefusedException">The upload budget has no memory for the body.</exception>
    public async Task<bool> TryReadAsync(HttpRequest request, int limit)
    {
        if (request.ContentLength > limit)
            return false;

        try
        {
            var fits = await TryStoreAsync(request.BodyReader, limit, request.HttpContext.RequestAborted);
            if (!fits)
                return false;
        }
        catch (OperationCanceledException) when (_lease is { IsEvicted: true })
        {
            throw new UploadRefusedException("The upload was slow, and others needed its memory. Send it in parts.");
        }
        catch (IOException error) when (error is not BadHttpRequestException)
        {
            throw new OperationCanceledException("The client has left.", error);
        }

        _lease?.Finish();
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
        _lease?.Dispose();
    }

    private async ValueTask<bool> TryStoreAsync(PipeReader body, int limit, CancellationToken aborted)
    {
        charge.Add(BufferBytes);
        long length = 0;
        ReadResult read;
        do
        {
            read = await body.ReadAsync(_lease?.Stopped ?? aborted);
            try
            {
                length += read.Buffer.Length;
                if (length > limit)
                    return false;

                if (length > BufferBytes && uploads is not null)
                {
                    _lease ??= uploads.CreateLease(aborted);
                    await _lease.TakeAsync(read.Buffer.Length);
                    charge.Add(read.Buffer.Length);
                }

                charge.NoteBodyRead(read.Buffer.Length);

                foreach (var segment in read.Buffer)
                    _store.Writer.Write(segment.Span);
            }
            finally
            {
                body.AdvanceTo(read.Buffer.End);
            }
        } while (!read.IsCompleted);

        return true;
    }
}
