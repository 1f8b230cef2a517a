namespace FastGeo.Downloads;

/// <summary>
/// The wait between failed checks. It doubles from one minute, which gives at most 11 a day. GeoLite allows 30.
/// </summary>
internal static class Backoff
{
    private static readonly TimeSpan First = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Longest = TimeSpan.FromHours(24);

    /// <param name="failures">How many checks in a row have failed.</param>
    /// <param name="requested">The wait that the server asked for, if it did.</param>
    public static TimeSpan After(int failures, TimeSpan? requested = null)
    {
        var wait = requested ?? (First * Math.Pow(2, Math.Clamp(failures - 1, 0, 20)));
        return wait < Longest ? wait : Longest;
    }
}
