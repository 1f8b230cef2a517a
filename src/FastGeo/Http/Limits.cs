namespace FastGeo.Http;

/// <summary>What one client may take of the server. Both lanes keep to these.</summary>
internal static class Limits
{
    public const int Connections = 50_000,
        Backlog = 4096;
    public const int RequestLineBytes = 8 * 1024;
    public const int HeaderBytes = 32 * 1024;
    public const int HeaderCount = 100;

    /// <summary>How much is read ahead, and how much output is held, for one connection.</summary>
    public const int ReadBufferBytes = 16 * 1024,
        WriteBufferBytes = 16 * 1024;

    public const int BulkAddresses = 1_000_000;
    public const int BulkBytes = 64 << 20;

    /// <summary>How many large bulk requests, and how many exports, run at once.</summary>
    public const int LongRequests = 4;

    public const int BodyBytesPerSecond = 8 * 1024;

    public static readonly TimeSpan Idle = TimeSpan.FromSeconds(120);
    public static readonly TimeSpan Headers = TimeSpan.FromSeconds(10);
    public static readonly TimeSpan StalledWrite = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Drain = TimeSpan.FromSeconds(20);
}
