namespace FastGeo.Downloads;

/// <summary>A transient error: a failed or broken connection, or HTTP status 408, 429 or 5xx.</summary>
internal class TransientDownloadException(string message, Exception? cause = null) : FailureException(message, cause)
{
    public static TransientDownloadException BrokeOff(IOException error) =>
        new($"The download broke off: {error.Message.TrimEnd('.')}.", error);
}

/// <summary>The server answered 408, 429 or 5xx, so the client should wait before its next request.</summary>
internal sealed class BackOffException(string message, TimeSpan? retryAfter, bool isOverLimit)
    : TransientDownloadException(message)
{
    public TimeSpan? RetryAfter => retryAfter;

    /// <summary>
    /// Whether the status was 429 (too many requests), which an immediate retry would only make worse.
    /// </summary>
    public bool IsOverLimit => isOverLimit;
}

/// <summary>The server does not have the file, denies access to it, or sent something that is not a database.</summary>
internal sealed class NoFileException(string message, Exception? cause = null) : FailureException(message, cause);

/// <summary>The download is valid, but has lost most of its addresses.</summary>
/// <param name="shrinking">The clause from <see cref="Databases.Coverage.DescribeShrinkingFrom"/>.</param>
internal sealed class ShrinkingException(string shrinking)
    : FailureException($"The download {shrinking}. If that is right, add --force to \"fastgeo db update\".");
