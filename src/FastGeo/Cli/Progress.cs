using System.Globalization;
using FastGeo.Downloads;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// A line of progress on standard error, if that is a terminal and the results are not scrolling over it.
/// </summary>
/// <param name="unit">What follows the figure.</param>
/// <param name="counts">The figure is a count, and not a share from 0 to 1.</param>
/// <param name="besideResults">The command writes to standard output meanwhile.</param>
internal sealed class Progress(string unit, bool counts, bool besideResults) : IProgress<double>, IDisposable
{
    private readonly bool _isShown =
        ProcessContext.Current.IsErrorTerminal && (!besideResults || !ProcessContext.Current.IsOutputTerminal);
    private long _next = Environment.TickCount64 + 200;
    private int _width;

    private bool IsDue => _isShown && Environment.TickCount64 >= _next;

    /// <summary>Shows each download while it lasts.</summary>
    public static Action<DownloadProgress> OfDownloads()
    {
        var progress = new Progress("", counts: true, besideResults: false);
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
        _next = Environment.TickCount64 + 100;
        Console.Error.Write($"\r{text.PadRight(_width)}");
        _width = Math.Max(_width, text.Length);
    }
}
