namespace FastGeo.Downloads;

/// <summary>A fault that may pass by itself: a connection that fails or breaks, or a server's 408 or 5xx.</summary>
internal class TransientDownloadException(string message, Exception? cause = null) : FailureException(message, cause);

/// <summary>A server asked to be left alone: 408, 429 or 5xx.</summary>
internal sealed class BackOffException(string message, TimeSpan? retryAfter, bool isOverLimit)
    : TransientDownloadException(message)
{
    public TimeSpan? RetryAfter => retryAfter;

    /// <summary>It was a 429, which another try would only make worse.</summary>
    public bool IsOverLimit => isOverLimit;
}

/// <summary>A server has no such file, will not give it, or gave something that is no database.</summary>
internal sealed class NoFileException(string message, Exception? cause = null) : FailureException(message, cause);
