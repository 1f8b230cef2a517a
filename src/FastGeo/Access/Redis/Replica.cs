using System.Security.Cryptography;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Diagnostics;

namespace FastGeo.Access.Redis;

/// <summary>
/// Synchronizes this server with the other replicas through Redis. Requests never wait for it: they use the data that
/// it last loaded. Tokens and usage are exchanged separately, so that usage never delays a revocation.
/// </summary>
internal sealed class Replica(RedisTokens shared, RedisUsage usage, TokenSources sources, Log log, TimeProvider clock)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    // Written to the replica list instead of a revision. It matches no revision, so every change waits out the full
    // propagation delay.
    private const string Unsure = "unsure";

    // How often to exchange the usage of past days, which changes only when a replica catches up or Redis loses data.
    private static readonly TimeSpan HistoryInterval = TimeSpan.FromSeconds(30);

    private readonly TokenCopy _copy = new(shared, grants => sources.Set(TokenSource.Redis, grants));
    private readonly string _name = RandomNumberGenerator.GetHexString(12, lowercase: true);
    private readonly Lock _exchangingTokens = new();
    private readonly RedisHealth _health = new(log);
    private string? _listedRevision;
    private long _listedSince;
    private long? _historyRead;
    private long _restores;
    private bool _hasTokens;
    private bool _hasUsage;
    private bool _hasLeft;

    /// <summary>
    /// Whether the shared tokens and usage have both been loaded at least once. Until the tokens are, this replica
    /// would refuse requests that use them.
    /// </summary>
    public bool HasLoaded => _hasTokens && _hasUsage;

    public bool IsInSync => HasLoaded && _health.IsHealthy;

    /// <summary>The number of times that this replica has restored data that Redis had lost.</summary>
    public long Restores => Volatile.Read(ref _restores);

    /// <summary>
    /// Runs the first exchange. If Redis is unavailable, logs that and leaves the periodic exchanges to retry.
    /// </summary>
    /// <exception cref="NoSuchDatabaseException">The URL names a database that Redis does not have.</exception>
    public void Join()
    {
        if (ExchangeTokens() is { } error)
        {
            if (error is NoSuchDatabaseException)
                throw error;
            _health.Report(nameof(ExchangeTokens), error);
            return;
        }

        ReconcileUsage();
    }

    public void AddStored(Grant grant) => _copy.AddStored(grant);

    /// <summary>Queues revocations to be sent to Redis, however long it stays unavailable.</summary>
    public void RevokeLater(IEnumerable<Token> tokens)
    {
        foreach (var token in tokens)
            _copy.Revoke(token.Hash);
    }

    public void ReconcileTokens() => _health.Report(nameof(ExchangeTokens), ExchangeTokens());

    public void ReconcileUsage() => _health.Report(nameof(ExchangeUsage), ExchangeUsage());

    /// <summary>
    /// Sends Redis any tokens and revocations that it lacks, and then removes this replica from the replica list.
    /// </summary>
    public void Leave()
    {
        lock (_exchangingTokens)
        {
            if (_hasTokens && ExchangeTokens() is null)
                shared.Replicas.Remove(_name);
            _hasLeft = true;
        }
    }

    private FailureException? ExchangeTokens()
    {
        lock (_exchangingTokens)
        {
            try
            {
                if (_hasLeft)
                    return null;
                if (!_hasTokens)
                    CatchUp();

                ReportLoss(_copy.Reconcile());
                _hasTokens = true;
                Acknowledge();
                return null;
            }
            catch (FailureException error)
            {
                _listedRevision = null;
                return error;
            }
        }
    }

    // Redis may have just restarted from an old snapshot, with a token that only the other replicas know is revoked.
    // Let them repair it before this replica first loads the tokens.
    private void CatchUp()
    {
        _ = shared.ReadRevision();
        try
        {
            shared.CatchUp();
        }
        catch (FailureException)
        {
            // A Redis that is full or read-only still has tokens to read.
        }
    }

    // Writes this replica's revision to the replica list. After a start, an outage or a loss of the list, the other
    // replicas may not be listed yet, and a change must not complete on this replica's acknowledgement alone. So write
    // Unsure until the others have had one propagation delay to add themselves.
    private void Acknowledge()
    {
        var listed = shared.Replicas.RevisionOf(_name);
        if (listed is null || listed != _listedRevision)
            _listedSince = clock.GetTimestamp();

        var isSure = clock.GetElapsedTime(_listedSince) >= RedisTokens.PropagationDelay;
        var revision = isSure ? _copy.Revision ?? "" : Unsure;
        if (revision != listed)
            shared.Replicas.Set(_name, revision);
        if (listed is null && _listedRevision is not (null or Unsure))
            ReportLoss("this replica's place in the list of replicas");
        _listedRevision = revision;
    }

    private FailureException? ExchangeUsage()
    {
        try
        {
            var now = clock.GetUtcNow();
            var withHistory = _historyRead is not { } last || clock.GetElapsedTime(last) > HistoryInterval;
            var lostDays = usage.Reconcile(withHistory ? UsageBook.RecentDays(now) : [Meter.DayOf(now)]);
            if (withHistory)
                _historyRead = clock.GetTimestamp();
            if (lostDays > 0)
                ReportLoss($"the usage of {lostDays} day(s)");
            _hasUsage = true;
            return null;
        }
        catch (FailureException error)
        {
            _historyRead = null;
            return error;
        }
    }

    private void ReportLoss(string? what)
    {
        if (what is null)
            return;

        Interlocked.Increment(ref _restores);
        log.Warn("redis_restored", $"Redis had lost {what}, which this replica has put back.");
    }
}
