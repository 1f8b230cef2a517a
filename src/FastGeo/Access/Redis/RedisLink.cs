using FastGeo.Text;
using StackExchange.Redis;

namespace FastGeo.Access.Redis;

/// <summary>The connection to Redis. Every call blocks, so none is made on a request's path.</summary>
internal sealed class RedisLink : IDisposable
{
    /// <summary>
    /// The version is that of the keys' layout. The braces put all keys in one slot of a cluster, as scripts need.
    /// </summary>
    public const string Prefix = "{fastgeo}:v1:";
    private const int DefaultPort = 6379;

    private readonly Lazy<ConnectionMultiplexer> _connection;
    private readonly string _place;

    /// <exception cref="UsageException">The URL is wrong.</exception>
    public RedisLink(string url)
    {
        var (uri, database) = Parse(url);
        var login = uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var port = uri.Port < 0 ? DefaultPort : uri.Port;
        var options = new ConfigurationOptions
        {
            EndPoints = { { uri.IdnHost, port } },
            User = login is [{ Length: > 0 } user, _] ? user : null,
            Password = login[^1].Length > 0 ? login[^1] : null,
            Ssl = uri.Scheme == "rediss",
            DefaultDatabase = database,
            AbortOnConnectFail = false,
            BacklogPolicy = BacklogPolicy.FailFast,
            ReconnectRetryPolicy = new LinearRetry(500),
            ConnectRetry = 1,
            ConnectTimeout = 2000,
            SyncTimeout = 5000,
        };
        _place = $"{uri.Host}:{port}";
        _connection = new(() => ConnectionMultiplexer.Connect(options));
    }

    /// <exception cref="FailureException">Redis is away, or refuses.</exception>
    public T Call<T>(Func<IDatabase, T> call)
    {
        try
        {
            return call(_connection.Value.GetDatabase());
        }
        catch (Exception fault) when (fault is RedisException or TimeoutException)
        {
            var cause = fault switch
            {
                RedisServerException => $"refuses: {fault.Message}",
                RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure } =>
                    "refuses the user or password.",
                _ => "cannot be reached, or refuses the password.",
            };
            throw new FailureException($"Redis at {_place} {cause}", fault);
        }
    }

    public void Dispose()
    {
        if (_connection.IsValueCreated)
            _connection.Value.Dispose();
    }

    private static (Uri Url, int Database) Parse(string text)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"redis://{text}";
        Uri.TryCreate(withScheme, UriKind.Absolute, out var url);
        if (url is { Scheme: "redis" or "rediss", IdnHost.Length: > 0 })
        {
            var number = url.AbsolutePath.Length > 1 ? url.AbsolutePath[1..] : "0";
            if (Notation.TryParseDigits(number, out int database))
                return (url, database);
        }

        throw new UsageException(
            "--redis needs a URL such as redis://[[user]:password@]host[:port][/database], or rediss:// for TLS."
        );
    }
}
