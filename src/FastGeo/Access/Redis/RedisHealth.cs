using FastGeo.Diagnostics;

namespace FastGeo.Access.Redis;

/// <summary>
/// Logs failed exchanges with Redis, once for each cause, and logs the recovery when all exchanges succeed again.
/// </summary>
internal sealed class RedisHealth(Log log)
{
    private const string FallbackNotice = "Serving from the tokens in memory, and counting locally until it is back.";

    private readonly HashSet<string> _failing = [];
    private readonly HashSet<string> _loggedCauses = [];

    public bool IsHealthy => _failing.Count == 0;

    public void Report(string exchange, FailureException? error)
    {
        lock (_failing)
        {
            if (error is not null)
            {
                _failing.Add(exchange);
                var isNew = _loggedCauses.Add(error.Message);
                if (isNew)
                    log.Warn("redis_away", $"{error.Message} {FallbackNotice}");
                return;
            }

            _failing.Remove(exchange);
            if (IsHealthy && _loggedCauses.Count > 0)
            {
                _loggedCauses.Clear();
                log.Info("redis_away_ended", "Redis is back, and this replica has caught up.");
            }
        }
    }
}
