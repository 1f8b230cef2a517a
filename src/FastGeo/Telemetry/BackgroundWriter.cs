using System.Text;

namespace FastGeo.Telemetry;

/// <summary>
/// Queues whole lines for a dedicated thread to write, so that no caller blocks on a full pipe or a slow disk.
/// </summary>
internal sealed class BackgroundWriter : TextWriter
{
    private const int MaxLines = 4096;

    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(2);

    // A line stays in the queue until it has been written.
    private readonly Queue<string> _lines = [];
    private bool _isDisposed;

    public BackgroundWriter(Action<string> writeLine) =>
        new Thread(() => Drain(writeLine)) { Name = "log", IsBackground = true }.Start();

    public override Encoding Encoding => Encoding.UTF8;

    /// <exception cref="IOException">The queue is full.</exception>
    public override void WriteLine(string? value)
    {
        lock (_lines)
        {
            if (_lines.Count == MaxLines)
                throw new IOException("The log is not being read.");

            _lines.Enqueue(value ?? "");
            Monitor.PulseAll(_lines);
        }
    }

    /// <summary>Waits for the queue to empty, and gives up after a short timeout.</summary>
    public override void Flush() => _ = SpinWait.SpinUntil(IsEmpty, FlushTimeout);

    protected override void Dispose(bool disposing)
    {
        Flush();
        lock (_lines)
        {
            _isDisposed = true;
            Monitor.PulseAll(_lines);
        }

        base.Dispose(disposing);
    }

    private bool IsEmpty()
    {
        lock (_lines)
            return _lines.Count == 0;
    }

    private void Drain(Action<string> writeLine)
    {
        while (WaitForLine() is { } line)
        {
            writeLine(line);
            lock (_lines)
                _lines.Dequeue();
        }
    }

    // Returns null once the writer is disposed and the queue is empty.
    private string? WaitForLine()
    {
        lock (_lines)
        {
            while (_lines.Count == 0 && !_isDisposed)
                Monitor.Wait(_lines);
            return _lines.TryPeek(out var line) ? line : null;
        }
    }
}
