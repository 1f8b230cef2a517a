using System.Globalization;

namespace FastGeo.Cli;

/// <summary>
/// A line of progress on standard error, if that is a terminal and the results are not scrolling over it.
/// </summary>
internal sealed class Progress(string unit, bool besideResults) : IProgress<double>, IDisposable
{
    private readonly bool _isShown = !Console.IsErrorRedirected && (!besideResults || Console.IsOutputRedirected);
    private long _next = Environment.TickCount64 + 200;
    private int _width;

    public void Report(double value)
    {
        if (!_isShown || Environment.TickCount64 < _next)
            return;
        _next = Environment.TickCount64 + 100;
        var text = besideResults
            ? $"{value.ToString("N0", CultureInfo.InvariantCulture)} {unit}"
            : $"{(int)(100 * value)}% {unit}";
        Console.Error.Write($"\r{text}");
        _width = text.Length;
    }

    public void Dispose()
    {
        if (_width > 0)
            Console.Error.Write($"\r{new string(' ', _width)}\r");
    }
}
