using FastGeo.Access.Tokens;
using FastGeo.Bulk;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Http.Memory;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Summaries;
using Microsoft.Extensions.ObjectPool;

namespace FastGeo.Http.Dispatch;

/// <summary>
/// The state of one request: its reply, its working buffers, and the details that the logs need. Instances are reused,
/// so that a lookup allocates nothing.
/// </summary>
internal sealed class Exchange : IResettable
{
    // A slow client keeps its exchange out of the pool, so many can be in use at once.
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

    /// <summary>
    /// The memory that this request has charged to the client budget. Only Kestrel's lane uses it, since requests in
    /// the fast lane never wait.
    /// </summary>
    public RequestCharge Charge { get; } = new();

    /// <summary>The total capacity of the buffers that can grow during a request.</summary>
    public long BufferBytes =>
        Reply.Body.Capacity + Scratch.Capacity + Workspace.RenderedRecords.Capacity + Workspace.Scratch.Capacity;

    public Route? Route { get; set; }

    /// <summary>The caller's token, once it is known.</summary>
    public Token? Token { get; set; }

    /// <summary>The address that was looked up.</summary>
    public MmdbAddress? LookupAddress { get; set; }

    /// <summary>The policy that judged that address, and what it decided.</summary>
    public (string Policy, DecisionFields Fields)? Decision { get; set; }

    public void Reset()
    {
        Route = null;
        Token = null;
        LookupAddress = null;
        Decision = null;
        Reply.Clear();
        Scratch.Clear();
    }

    /// <summary>Resets, and returns whether its buffers are still small enough for the pool.</summary>
    public bool TryReset()
    {
        Reset();
        return BufferBytes <= MaxPooledBytes;
    }

    /// <summary>Rejects the request with 429 and <c>Retry-After</c>, because the server is at capacity.</summary>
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
