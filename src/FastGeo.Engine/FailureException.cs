namespace FastGeo;

/// <summary>
/// A failure that the user can put right. Its message names the thing, the cause and the way out, and is shown without
/// a stack trace.
/// </summary>
internal class FailureException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>
    /// Whether an exception is one that the file system raises in the ordinary course of things. .NET reports a file
    /// that hits its size limit as an argument out of range.
    /// </summary>
    public static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    /// <summary>Whether an exception's message is all that a user needs.</summary>
    public static bool IsExpected(Exception error) => error is FailureException || IsFileError(error);
}

/// <summary>A wrong argument, option or variable.</summary>
internal sealed class UsageException(string message) : FailureException(message);
