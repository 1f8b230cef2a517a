using System.Globalization;
using FastGeo.Downloads;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// Shows a progress line on standard error. The line appears only if standard error is a terminal and the command is
/// not printing results to a terminal at the same time.
/// </summary>
/// <param name="unit">The text after the number, such as "rows".</param>
/// <param name="counts">True if reported values are counts, false if they are fractions from 0 to 1.</param>
/// <param name="writesToStdout">True if the command writes to standard output while it reports progress.</param>
internal sealed class Progress(string unit, bool counts, bool writesToStdout) : IProgress<double>, IDisposable
{
    private readonly bool _isShown =
        ProcessContext.Current.IsErrorTerminal && (!writesToStdout || !ProcessContext.Current.IsOutputTerminal);
    private long _nextUpdateTick = Environment.TickCount64 + 200;
    private int _width;

    private bool IsDue => _isShown && Environment.TickCount64 >= _nextUpdateTick;

    /// <summary>
    /// Creates a callback that shows each download's progress, and clears the line when the download ends.
    /// </summary>
    public static Action<DownloadProgress> OfDownloads()
    {
        var progress = new Progress("", counts: true, writesToStdout: false);
        return download =>
        {
            var total = download.TotalBytes is { } bytes ? $" of {bytes / 1e6:0.0}" : "";
            if (download.HasEnded)
                progress.Dispose();
            else if (progress.IsDue)
                progress.Show($"{download.Name}: {download.Bytes / 1e6:0.0}{total} MB");
        };
    }

    public void Report(double value)
    {
        if (IsDue)
        {
            Show(
                counts
                    ? $"{value.ToString("N0", CultureInfo.InvariantCulture)} {unit}"
                    : $"{(int)(100 * value)}% {unit}"
            );
        }
    }

    /// <summary>Clears the line.</summary>
    public void Dispose()
    {
        if (_width > 0)
            Console.Error.Write($"\r{new string(' ', _width)}\r");
        _width = 0;
    }

    private void Show(string text)
    {
        _nextUpdateTick = Environment.TickCount64 + 100;
        Console.Error.Write($"\r{text.PadRight(_width)}");
        _width = Math.Max(_width, text.Length);
    }
}
