namespace FastGeo.Http;

/// <summary>What one client may take of the server. Both lanes keep to these.</summary>
internal static class Limits
{
    public const int Connections = 50_000;
    public const int Backlog = 4096;

    public const int RequestLineBytes = 8 * 1024;
    public const int HeaderBytes = 64 * 1024;

    /// <summary>Over HTTP/2 each cookie is a header of its own, and a browser keeps up to 180 for a site.</summary>
    public const int HeaderCount = 256;

    /// <summary>A body up to this size is answered at once, as a lookup is.</summary>
    public const int QuickBodyBytes = 4 * 1024;

    /// <summary>A socket's share of one round of its loop.</summary>
    public const int ReadBytesPerTurn = 8 * 1024;
    public const int AcceptsPerTurn = 16;

    /// <summary>How much output builds up before it is sent.</summary>
    public const int WriteBufferBytes = 16 * 1024;

    /// <summary>
    /// How much output the kernel may queue beyond what is on its way. With its default of megabytes, a slow reader
    /// would seem to make no progress for minutes.
    /// </summary>
    public const int UnsentBytes = 64 * 1024;

    /// <summary>How many requests an HTTP/2 connection may have under way.</summary>
    public const int Streams = 100;

    /// <summary>How much of their bodies an HTTP/2 client may send before they are read.</summary>
    public const int Http2WindowBytes = 256 * 1024;

    public const int BulkAddresses = 1_000_000;
    public const int BulkBytes = 64 << 20;

    /// <summary>What the bodies of all large bulk requests may hold together, where memory is plentiful.</summary>
    public const long UploadBytes = 256 << 20;

    /// <summary>
    /// How many exports run at once. All share the same threads.
    /// </summary>
    public const int Exports = 64;

    /// <summary>How many of those search for networks at once, which takes several megabytes each.</summary>
    public const int NetworkSearches = 4;

    public const int BodyBytesPerSecond = 8 * 1024;

    public static readonly TimeSpan Idle = TimeSpan.FromSeconds(120);
    public static readonly TimeSpan Headers = TimeSpan.FromSeconds(10);

    /// <summary>How long the fast lane waits for the rest of a small body. After that the request is Kestrel's.</summary>
    public static readonly TimeSpan QuickBody = TimeSpan.FromMilliseconds(500);

    public static readonly TimeSpan StalledWrite = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Drain = TimeSpan.FromSeconds(20);
}
