namespace FastGeo;

/// <summary>
/// An option is wrong, or a file cannot be used. The message names the option or file, and the cause.
/// </summary>
public sealed class GeoException : Exception
{
    internal GeoException(string message, Exception? cause = null)
        : base(message, cause) { }
}
