using System.Globalization;
using FastGeo.Parsing;

namespace FastGeo.Formatting;

/// <summary>Formats and parses the times and durations used in options, files and responses.</summary>
internal static class TimeText
{
    private const long MaxDurationSeconds = 36_525 * TimeSpan.SecondsPerDay;

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    public static string Of(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static string Of(DateOnly day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    /// <summary>Formats an age in its largest whole unit, such as <c>5m</c>, <c>3h</c> or <c>12d</c>.</summary>
    public static string Roughly(TimeSpan age) =>
        age switch
        {
            { TotalDays: >= 1 } => $"{age.Days}d",
            { TotalHours: >= 1 } => $"{age.Hours}h",
            { TotalMinutes: >= 1 } => $"{age.Minutes}m",
            _ => $"{Math.Max(0, (int)age.TotalSeconds)}s",
        };

    /// <summary>Parses an ISO 8601 date or time. Without a zone it is UTC.</summary>
    public static bool TryParseTime(string text, out DateTimeOffset time) =>
        DateTimeOffset.TryParseExact(
            text.ToUpperInvariant(),
            TimeFormats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out time
        );

    /// <summary>
    /// Parses a whole number of seconds, minutes, hours or days, such as <c>30d</c>, up to 100 years.
    /// </summary>
    public static bool TryParseDuration(string text, out TimeSpan duration)
    {
        duration = default;
        if (text.Length == 0 || !Digits.TryParse(text.AsSpan(..^1), out uint count))
            return false;

        var unitSeconds = char.ToLowerInvariant(text[^1]) switch
        {
            's' => 1,
            'm' => TimeSpan.SecondsPerMinute,
            'h' => TimeSpan.SecondsPerHour,
            'd' => TimeSpan.SecondsPerDay,
            _ => 0,
        };
        var seconds = count * unitSeconds;
        if (seconds is 0 or > MaxDurationSeconds)
            return false;

        duration = TimeSpan.FromSeconds(seconds);
        return true;
    }
}
