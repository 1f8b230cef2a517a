namespace FastGeo.Http.Memory;

/// <summary>
/// What the parts of a connection hold, in bytes, beyond the buffers that can be counted. Each is the growth of resident
/// memory over thousands of connections, rounded up.
/// </summary>
internal static class MemoryCosts
{
    public const int Socket = 2 * 1024;
    public const int Kestrel = 8 * 1024;
    public const int Tls = 36 * 1024;
    public const int Http2 = 24 * 1024;
    public const int Stream = 12 * 1024;

    /// <summary>What the kernel, TLS and HTTP/2 have queued for a client that is not reading.</summary>
    public const int StalledOutput = Limits.UnsentBytes + (4 * Limits.WriteBufferBytes);
}
