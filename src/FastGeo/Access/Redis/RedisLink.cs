using FastGeo.Formatting;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>The connection to Redis. Every call blocks, so it must not be used on the request path.</summary>
internal sealed class RedisLink : IDisposable
{
    /// <summary>
    /// The prefix of every key. <c>v1</c> is the version of the key layout. The braces are a hash tag, which puts all
    /// keys in the same cluster slot, as scripts require.
    /// </summary>
    public const string Prefix = "{fastgeo}:v1:";
    private const long DiagnosisMilliseconds = 1000;

    private readonly RedisAddress _address;
    private readonly Lazy<ConnectionMultiplexer> _connection;
    private volatile Diagnosis? _latest;

    /// <exception cref="UsageException">The URL is invalid.</exception>
    public RedisLink(string url)
    {
        _address = RedisAddress.Parse(url);
        var options = new ConfigurationOptions
        {
            EndPoints = { { _address.Host, _address.Port } },
            User = _address.User,
            Password = _address.Password,
            Ssl = _address.UsesTls,
            DefaultDatabase = _address.Database,
            AbortOnConnectFail = false,
            BacklogPolicy = BacklogPolicy.FailFast,
            HeartbeatInterval = TimeSpan.FromMilliseconds(250),
            ReconnectRetryPolicy = new LinearRetry(250),
            ConnectRetry = 1,
            ConnectTimeout = 2000,
            SyncTimeout = 5000,
            IncludeDetailInExceptions = false,
        };
        _connection = new(() => ConnectionMultiplexer.Connect(options));
    }

    /// <exception cref="FailureException">Redis is unavailable or rejects the command.</exception>
    public T Call<T>(Func<IDatabase, T> call)
    {
        try
        {
            return call(_connection.Value.GetDatabase());
        }
        catch (Exception error)
        {
            // Catch everything: the client library throws many exception types when a server behaves unexpectedly.
            throw Diagnose() ?? new FailureException($"Redis at {_address} {DescribeFailure(error)}", error);
        }
    }

    public void Dispose()
    {
        if (_connection.IsValueCreated)
            _connection.Value.Dispose();
    }

    private static string DescribeFailure(Exception error) =>
        error switch
        {
            RedisConnectionException => "has dropped the connection.",
            TimeoutException => "did not answer in time.",
            _ => $"refuses: {MessageText.AsSentence(error.Message.TrimEnd('.'))}",
        };

    // While Redis is unavailable every call fails, so the diagnosis is cached briefly.
    private FailureException? Diagnose()
    {
        var latest = _latest;
        if (latest is null || Environment.TickCount64 > latest.Expires)
        {
            var error = RedisDiagnosis.Of(_address);
            latest = new(error, Environment.TickCount64 + DiagnosisMilliseconds);
            _latest = latest;
        }

        return latest.Error;
    }

    private sealed record Diagnosis(FailureException? Error, long Expires);
}
