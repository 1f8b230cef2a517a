using FastGeo.Access.Tokens;
using FastGeo.Bulk;
using FastGeo.Formatting;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Summaries;
using Microsoft.Extensions.ObjectPool;

namespace FastGeo.Http.Dispatch;

/// <summary>
/// What travels beside one request: its reply, the memory in which that is made, and what the logs need to know.
/// It is used again for request after request, so that a lookup allocates nothing.
/// </summary>
internal sealed class Exchange : IResettable
{
    // An exchange is held while its client is slow, so many can be out at once.
    private const int MaxPooled = 1024;
    private const int MaxPooledBytes = 16 * 1024;

    public static ObjectPool<Exchange> Pool { get; } =
        new DefaultObjectPool<Exchange>(new DefaultPooledObjectPolicy<Exchange>(), MaxPooled);

    public Reply Reply { get; } = new();

    /// <summary>Holds the parts of the request that had to be decoded.</summary>
    public ByteBuffer Scratch { get; } = new(256);

    public Workspace Workspace { get; } = new();

    /// <summary>The addresses of a bulk request that are waiting to be looked up.</summary>
    public EntryGroup Entries => field ??= new();

    /// <summary>What the request holds of the clients' memory. Only Kestrel's lane has requests that wait.</summary>
    public RequestCharge Charge { get; } = new();

    /// <summary>The size of the buffers that a request can make grow.</summary>
    public long BufferBytes =>
        Reply.Body.Capacity + Scratch.Capacity + Workspace.Renderings.Capacity + Workspace.Unescaped.Capacity;

    public Route? Route { get; set; }

    /// <summary>The caller's token, once it is known.</summary>
    public Token? Token { get; set; }

    /// <summary>The address that was looked up.</summary>
    public MmdbAddress? Subject { get; set; }

    public void Reset()
    {
        Route = null;
        Token = null;
        Subject = null;
        Reply.Clear();
        Scratch.Clear();
    }

    /// <summary>Resets, and returns whether its buffers are still small enough for the pool.</summary>
    public bool TryReset()
    {
        Reset();
        return BufferBytes <= MaxPooledBytes;
    }

    /// <summary>Refuses a request for which the server has no room just now.</summary>
    public void FailAsBusy(string message)
    {
        Reply.AddHeader("Retry-After"u8, 1);
        Fail(Errors.RateLimited with { Message = message });
    }

    /// <summary>Makes the reply an error, in the form that the route's clients expect.</summary>
    public void Fail(Problem problem)
    {
        if (Route is { IsWebService: true })
            Errors.WriteForWebService(problem, Reply);
        else
            Errors.Write(problem, Reply);
    }
}
