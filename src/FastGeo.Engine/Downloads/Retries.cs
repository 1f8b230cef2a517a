using System.Diagnostics;
using System.Globalization;

namespace FastGeo.Downloads;

/// <summary>Retries with exponential backoff within one update, using the same delays as geoipupdate.</summary>
internal static class Retries
{
    private const double Growth = 1.5;

    /// <summary>How long <c>db update</c> retries a download from a plain URL, unless told otherwise.</summary>
    public static readonly TimeSpan ForUrls = TimeSpan.FromSeconds(20);

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Runs work, and retries it after each transient error other than HTTP 429. Gives up when the next attempt would
    /// start more than <paramref name="retryFor"/> after the first.
    /// </summary>
    public static T Run<T>(Func<T> work, TimeSpan retryFor, Action<string> warn, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        for (var pause = FirstPause; ; pause = pause * Growth < LongestPause ? pause * Growth : LongestPause)
        {
            try
            {
                return work();
            }
            catch (TransientDownloadException error) when (error is not BackOffException { IsOverLimit: true })
            {
                var wait = error is BackOffException { RetryAfter: { } asked } && asked > pause ? asked : pause;
                if (clock.Elapsed + wait > retryFor)
                    throw;

                warn(
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"{error.Message} Trying again in {wait.TotalSeconds:0.#} s."
                    )
                );
                Task.Delay(wait, cancellation).GetAwaiter().GetResult();
            }
        }
    }
}
