using System.Security.Cryptography;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Diagnostics;

namespace FastGeo.Access.Redis;

/// <summary>
/// Keeps this server in step with the others. Requests never wait for it: they read what it last brought in. Tokens and
/// usage are exchanged apart, so that no revocation waits for a count.
/// </summary>
internal sealed class Replica(RedisTokens shared, RedisUsage usage, TokenSources sources, Log log, TimeProvider clock)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    // Stands in the list of replicas in place of a revision, and so makes each change wait its full time.
    private const string Unsure = "unsure";

    // Earlier days change only when a replica catches up or Redis loses them.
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
    /// Whether the shared tokens and usage have ever been loaded. Until then this replica would refuse them.
    /// </summary>
    public bool HasLoaded => _hasTokens && _hasUsage;

    public bool IsInSync => HasLoaded && _health.IsHealthy;

    /// <summary>How often this replica has put back something that Redis had lost.</summary>
    public long Restores => Volatile.Read(ref _restores);

    /// <summary>Makes the first exchange. If Redis is away, later ones make up for it.</summary>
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

    public void Learn(Grant grant) => _copy.Learn(grant);

    /// <summary>Sees to it that Redis hears of these revocations, however long it is away.</summary>
    public void RevokeLater(IEnumerable<Token> tokens)
    {
        foreach (var token in tokens)
            _copy.Revoke(token.Hash);
    }

    public void ReconcileTokens() => _health.Report(nameof(ExchangeTokens), ExchangeTokens());

    public void ReconcileUsage() => _health.Report(nameof(ExchangeUsage), ExchangeUsage());

    /// <summary>Hands over what only this replica knows, and takes it off the list.</summary>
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

    // Redis may have just come back from an old snapshot, with a token that only the others know to be revoked.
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

    // After a start, a break or a loss of the list, other replicas may not be on it yet. A change must not finish on
    // this one's word alone until they have had their time.
    private void Acknowledge()
    {
        var listed = shared.Replicas.RevisionOf(_name);
        if (listed is null || listed != _listedRevision)
            _listedSince = clock.GetTimestamp();

        var isSure = clock.GetElapsedTime(_listedSince) >= RedisTokens.SpreadTime;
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
