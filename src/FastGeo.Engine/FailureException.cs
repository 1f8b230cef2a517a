namespace FastGeo;

/// <summary>
/// An error that the user can fix. Its message says what failed, why, and how to fix it, and is shown without a stack
/// trace.
/// </summary>
internal class FailureException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>
    /// Checks whether an exception is an ordinary file system error. That includes
    /// <see cref="ArgumentOutOfRangeException"/>, which .NET throws when a file reaches its size limit.
    /// </summary>
    public static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    /// <summary>Checks whether an exception can be reported by its message alone, without a stack trace.</summary>
    public static bool IsExpected(Exception error) => error is FailureException || IsFileError(error);
}

/// <summary>An invalid argument, option or environment variable.</summary>
internal sealed class UsageException(string message) : FailureException(message);
