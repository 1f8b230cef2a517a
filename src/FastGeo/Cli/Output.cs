using FastGeo.Diagnostics;
using FastGeo.Formatting;
using FastGeo.Platform;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

/// <summary>Thrown when the reader of standard output has closed the pipe, as <c>head</c> does.</summary>
internal sealed class OutputClosedException : Exception;

/// <summary>Buffers a command's results and sends them in large writes.</summary>
/// <param name="file">The destination, or null for standard output.</param>
internal sealed class Output(Stream? file = null) : IDisposable
{
    // Each write to a pipe wakes its reader, which on a virtual machine can cost as much as a hundred lookups.
    private const int BatchBytes = 256 * 1024;

    private bool _grewPipe;

    /// <summary>Writes a command's messages to standard error.</summary>
    public static LineLogger Logger => new(ProcessContext.Current.ErrorText, asJson: false, TimeProvider.System);

    public static Log Messages => new(Logger, TimeProvider.System);

    public ByteBuffer Buffer { get; } = new();

    public bool IsFile => file is not null;

    public void Line(string text) => Buffer.Append(text).Append('\n');

    /// <summary>Writes rows in aligned columns.</summary>
    public void Table(IReadOnlyList<string[]> rows, Func<int, bool>? alignsRight = null)
    {
        var columns = Enumerable.Range(0, rows[0].Length);
        var widths = columns.Select(column => rows.Max(row => row[column].Length)).ToArray();
        foreach (var row in rows)
        {
            Line(string.Join("  ", row.Select(WithoutControls).Select(Padded)).TrimEnd());
        }

        string Padded(string cell, int column) =>
            alignsRight?.Invoke(column) == true ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);
    }

    public void FlushIfFull()
    {
        if (Buffer.Length < BatchBytes)
            return;

        // Linux limits the total memory of a user's pipes, so enlarge the pipe only once the output proves long.
        if (!_grewPipe && !IsFile)
            ProcessContext.Current.Output.GrowPipe(4 * BatchBytes);
        _grewPipe = true;
        Flush();
    }

    /// <exception cref="OutputClosedException">The reader of standard output has closed the pipe.</exception>
    public void Flush()
    {
        var bytes = Buffer.Span;
        Buffer.Clear();
        if (file is not null)
        {
            file.Write(bytes);
            return;
        }

        var hasReader = ProcessContext.Current.Output.TryWrite(bytes);
        if (!hasReader)
            throw new OutputClosedException();
    }

    public void Dispose() => Flush();

    private static string WithoutControls(string text) =>
        string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));
}
