using FastGeo.Parsing;

namespace FastGeo.Access.Redis;

/// <summary>
/// The parsed <c>--redis</c> URL. Error messages never include the URL, which may contain a password.
/// </summary>
internal sealed record RedisAddress(string Host, int Port, bool UsesTls, string? User, string? Password, int Database)
{
    private const int DefaultPort = 6379;

    /// <exception cref="UsageException">The URL is invalid or has an unsupported option.</exception>
    public static RedisAddress Parse(string text)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"redis://{text}";
        Uri.TryCreate(withScheme, UriKind.Absolute, out var url);
        if (url is not { Scheme: "redis" or "rediss", Fragment: "", Port: not 0 } || !Urls.HasValidHost(url))
            throw Malformed();

        var login = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        return new(
            url.IdnHost,
            url.Port < 0 ? DefaultPort : url.Port,
            UsesTls: url.Scheme == "rediss",
            User: login is [{ Length: > 0 } user, _] ? user : null,
            Password: login[^1].Length > 0 ? login[^1] : null,
            DatabaseIn(url)
        );
    }

    public override string ToString() => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    private static UsageException Malformed() =>
        new(
            "--redis needs a URL such as redis://[[user]:password@]host[:port][/database], or rediss:// for TLS, "
                + "with any / ? # or @ in the password percent-encoded."
        );

    private static int DatabaseIn(Uri url)
    {
        HashSet<int> numbers = [];
        if (url.AbsolutePath.Length > 1)
            numbers.Add(ParseNumber(url.AbsolutePath[1..]));

        foreach (var option in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (option.Split('=', 2) is not ["db", var number])
                throw new UsageException("--redis takes no option after the ? but db=NUMBER.");
            numbers.Add(ParseNumber(number));
        }

        return numbers.Count > 1
            ? throw new UsageException("--redis names two different databases.")
            : numbers.FirstOrDefault();
    }

    private static int ParseNumber(string text) => Digits.TryParse(text, out int number) ? number : throw Malformed();
}
