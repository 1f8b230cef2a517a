namespace FastGeo.Http;

/// <summary>Limits on the resources that clients may use. Both lanes enforce them.</summary>
internal static class Limits
{
    public const int Connections = 50_000;
    public const int Backlog = 4096;

    public const int RequestLineBytes = 8 * 1024;
    public const int HeaderBytes = 64 * 1024;

    /// <summary>Over HTTP/2 each cookie is a header of its own, and a browser keeps up to 180 for a site.</summary>
    public const int HeaderCount = 256;

    /// <summary>A body up to this size is handled in a single step, like a lookup.</summary>
    public const int QuickBodyBytes = 4 * 1024;

    /// <summary>How much one socket may read in each round of its loop.</summary>
    public const int ReadBytesPerTurn = 8 * 1024;
    public const int AcceptsPerTurn = 16;

    /// <summary>How much output builds up before it is sent.</summary>
    public const int WriteBufferBytes = 16 * 1024;

    /// <summary>
    /// How much unsent output the kernel may queue, beyond what is in flight. With the kernel's default of several
    /// megabytes, a slow reader would seem to make no progress for minutes.
    /// </summary>
    public const int UnsentBytes = 64 * 1024;

    /// <summary>How many concurrent requests an HTTP/2 connection may have.</summary>
    public const int Streams = 100;

    /// <summary>How many bytes of request bodies an HTTP/2 client may send before the server reads them.</summary>
    public const int Http2WindowBytes = 256 * 1024;

    public const int BulkAddresses = 1_000_000;
    public const int BulkBytes = 64 << 20;

    /// <summary>The total memory for the bodies of large bulk requests. A small client budget lowers it.</summary>
    public const long UploadBytes = 256 << 20;

    /// <summary>
    /// How many exports run at once. All share the same threads.
    /// </summary>
    public const int Exports = 64;

    /// <summary>How many exports may search for networks at once. Each search takes several megabytes.</summary>
    public const int NetworkSearches = 4;

    public const int BodyBytesPerSecond = 8 * 1024;

    public static readonly TimeSpan Idle = TimeSpan.FromSeconds(120);
    public static readonly TimeSpan Headers = TimeSpan.FromSeconds(10);

    /// <summary>How long the fast lane waits for the rest of a small body before handing it to Kestrel.</summary>
    public static readonly TimeSpan QuickBody = TimeSpan.FromMilliseconds(500);

    public static readonly TimeSpan StalledWrite = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Drain = TimeSpan.FromSeconds(20);
}
