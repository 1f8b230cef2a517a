using System.Globalization;
using FastGeo.Files;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Cli;

/// <summary>Whoever was reading standard output has had enough, as <c>head</c> does.</summary>
internal sealed class OutputClosedException : Exception;

/// <summary>A command's results on standard output, sent in large writes.</summary>
internal sealed class Output : IDisposable
{
    // Each write to a pipe wakes its reader, which on a virtual machine can cost as much as a hundred lookups.
    private const int BatchBytes = 256 * 1024;

    public Output() => Libc.GrowOutputPipe(4 * BatchBytes);

    /// <summary>Messages beside a command's results.</summary>
    public static Log Messages { get; } = new(Console.Error, asJson: false, TimeProvider.System);

    public ByteBuffer Buffer { get; } = new(2 * BatchBytes);

    public void Line(string text) => Buffer.Append(text).Append('\n');

    /// <summary>Writes rows in aligned columns.</summary>
    public void Table(IReadOnlyList<string[]> rows)
    {
        var widths = Enumerable.Range(0, rows[0].Length).Select(column => rows.Max(row => row[column].Length)).ToArray();
        foreach (var row in rows)
            Line(string.Join("  ", row.Select((cell, column) => string.Concat(cell.Select(character => char.IsControl(character) ? ' ' : character)).PadRight(widths[column]))).TrimEnd());
    }

    public void FlushIfFull()
    {
        if (Buffer.Length >= BatchBytes)
            Flush();
    }

    /// <exception cref="OutputClosedException">The reader has gone.</exception>
    public void Flush()
    {
        var bytes = Buffer.Span;
        Buffer.Clear();
        if (!OperatingSystem.IsLinux())
        {
            using var console = Console.OpenStandardOutput();
            console.Write(bytes);
        }
        else if (!Libc.WriteToStandardOutput(bytes))
        {
            throw new OutputClosedException();
        }
    }

    public void Dispose() => Flush();
}

/// <summary>A line of progress on standard error, if that is a terminal and the results are not scrolling over it.</summary>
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
        var text = besideResults ? $"{value.ToString("N0", CultureInfo.InvariantCulture)} {unit}" : $"{(int)(100 * value)}% {unit}";
        Console.Error.Write($"\r{text}");
        _width = text.Length;
    }

    public void Dispose()
    {
        if (_width > 0)
            Console.Error.Write($"\r{new string(' ', _width)}\r");
    }
}
