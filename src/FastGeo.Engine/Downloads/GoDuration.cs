using System.Globalization;
using System.Text.RegularExpressions;

namespace FastGeo.Downloads;

/// <summary>
/// Parses durations in Go's syntax, which geoipupdate uses: <c>300ms</c>, <c>1.5h</c>, <c>2h45m</c> or <c>0</c>.
/// </summary>
internal static partial class GoDuration
{
    private const double MaxSeconds = 365 * TimeSpan.SecondsPerDay;

    public static TimeSpan? Parse(string text)
    {
        if (text == "0")
            return TimeSpan.Zero;

        var match = Terms().Match(text);
        var terms = match.Groups["count"].Captures.Zip(match.Groups["unit"].Captures);
        var seconds = terms.Sum(term =>
            double.Parse(term.First.ValueSpan, CultureInfo.InvariantCulture) * SecondsIn(term.Second.Value)
        );
        return match.Success ? TimeSpan.FromSeconds(Math.Min(seconds, MaxSeconds)) : null;
    }

    private static double SecondsIn(string unit) =>
        unit switch
        {
            "h" => 3600,
            "m" => 60,
            "s" => 1,
            "ms" => 1e-3,
            "ns" => 1e-9,
            _ => 1e-6,
        };

    [GeneratedRegex(@"^((?<count>[0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)(?<unit>ns|us|µs|ms|s|m|h))+\z")]
    private static partial Regex Terms();
}
