namespace FastGeo.Http.Memory;

/// <summary>
/// The estimated memory cost of each part of a connection, in bytes, excluding buffers that are counted directly. Each
/// was measured as the growth in resident memory over thousands of connections, and rounded up.
/// </summary>
internal static class MemoryCosts
{
    public const int Socket = 2 * 1024;

    /// <summary>A socket of Kestrel's own transport.</summary>
    public const int PortableSocket = 8 * 1024;

    public const int Tls = 34 * 1024;
    public const int Http2 = 20 * 1024;

    /// <summary>Kestrel's objects for the requests of one HTTP/1 connection or one HTTP/2 stream.</summary>
    public const int Stream = 10 * 1024;

    /// <summary>A parsed header, with a name and a value of up to <see cref="ShortText"/> characters.</summary>
    public const int Header = 192;

    public const int ShortText = 32;
    public const int LargestHead = (sizeof(char) * Limits.HeaderBytes) + (Limits.HeaderCount * Header);

    /// <summary>What the kernel, TLS and HTTP/2 have queued for a client that is not reading.</summary>
    public const int StalledOutput = Limits.UnsentBytes + (4 * Limits.WriteBufferBytes);
}
