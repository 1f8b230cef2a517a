namespace FastGeo.Http.Memory;

/// <summary>One request's part of its connection's <see cref="ClientAccount"/>. It is used again and again.</summary>
internal sealed class RequestCharge
{
    private ClientAccount? _account;
    private long _bytes;
    private long _bufferBytes;

    public void Begin(ClientAccount account) => _account = account;

    /// <summary>Adds what a route holds until the request ends, such as its body.</summary>
    public void Add(long bytes)
    {
        if (bytes == 0)
            return;
        _bytes += bytes;
        _account!.AddForRequest(bytes);
    }

    /// <summary>Says what the request's head and its reply now take.</summary>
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
        _account!.NoteAnswer();
        _account = null;
        _bufferBytes = 0;
    }
}
