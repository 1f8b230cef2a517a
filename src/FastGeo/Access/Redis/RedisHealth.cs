using FastGeo.Diagnostics;

namespace FastGeo.Access.Redis;

/// <summary>Tells the log when the exchanges with Redis fail, once for each cause, and when all work again.</summary>
internal sealed class RedisHealth(Log log)
{
    private const string Meanwhile = "Serving from the tokens in memory, and counting locally until it is back.";

    private readonly HashSet<string> _failing = [];
    private readonly HashSet<string> _causesTold = [];

    public bool IsHealthy => _failing.Count == 0;

    public void Report(string exchange, FailureException? error)
    {
        lock (_failing)
        {
            if (error is not null)
            {
                _failing.Add(exchange);
                var isNew = _causesTold.Add(error.Message);
                if (isNew)
                    log.Warn("redis_away", $"{error.Message} {Meanwhile}");
                return;
            }

            _failing.Remove(exchange);
            if (IsHealthy && _causesTold.Count > 0)
            {
                _causesTold.Clear();
                log.Info("redis_away_ended", "Redis is back, and this replica has caught up.");
            }
        }
    }
}
