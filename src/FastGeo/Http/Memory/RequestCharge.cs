namespace FastGeo.Http.Memory;

/// <summary>One request's share of its connection's <see cref="ClientAccount"/>. Instances are reused.</summary>
internal sealed class RequestCharge
{
    private ClientAccount? _account;
    private long _bytes;
    private long _bufferBytes;

    public void Begin(ClientAccount account) => _account = account;

    /// <summary>Charges memory that a route holds until the request ends, such as the request's body.</summary>
    public void Add(long bytes)
    {
        if (bytes == 0)
            return;
        _bytes += bytes;
        _account!.AddForRequest(bytes);
    }

    /// <summary>Sets the current size of the request's head and reply buffers.</summary>
    public void SetBuffers(long bytes)
    {
        Add(bytes - _bufferBytes);
        _bufferBytes = bytes;
    }

    /// <summary>Notes that a route has taken some of the body out of Kestrel's buffers.</summary>
    public void NoteBodyRead(long bytes)
    {
        _account!.AddInput(-bytes);
        NoteProgress();
    }

    public void NoteProgress() => _account!.NoteProgress();

    public void End()
    {
        Add(-_bytes);
        _account!.NoteResponse();
        _account = null;
        _bufferBytes = 0;
    }
}
