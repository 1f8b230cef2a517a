using System.Collections.Concurrent;
using System.Text.Json;
using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Audit;

/// <summary>The audit log, which both the server and the commands append to.</summary>
/// <param name="dataFolder">The folder that holds the log file.</param>
/// <param name="log">Receives one warning if the file cannot be written.</param>
/// <param name="isEnabled">
/// False if the caller has already found and reported that the folder is read-only. Events are then discarded.
/// </param>
internal sealed class AuditLog(string dataFolder, Log log, bool isEnabled = true)
{
    private const int MaxBytesRead = 4 << 20;
    private const int MaxUnwritten = 500_000;

    private readonly string _path = PathIn(dataFolder);
    private readonly ConcurrentQueue<AuditEvent> _unwritten = new();
    private readonly Lock _writing = new();

    /// <summary>The current end of the log, to pass to <see cref="ReadAfter"/> later.</summary>
    public FileStamp End => FileStamp.Of(_path);

    public static string PathIn(string dataFolder) => Path.Join(dataFolder, "audit.jsonl");

    /// <summary>Queues events in memory, so that no change, especially a revocation, waits for the disk.</summary>
    public void Add(IEnumerable<AuditEvent> events)
    {
        if (!isEnabled)
            return;

        foreach (var each in events.Take(MaxUnwritten - _unwritten.Count))
            _unwritten.Enqueue(each);
    }

    /// <summary>
    /// Writes the queued events and returns whether that succeeded. On failure they stay queued for the next attempt.
    /// </summary>
    public bool Flush()
    {
        lock (_writing)
        {
            var events = _unwritten.ToArray();
            if (events.Length > 0 && !TryAppend(events))
                return false;

            for (var i = 0; i < events.Length; i++)
                _ = _unwritten.TryDequeue(out _);
            return true;
        }
    }

    /// <summary>Returns the events in the last few megabytes of the log, newest first.</summary>
    public IEnumerable<AuditEvent> Latest() => Parse(TextFile.Lines(ReadFrom(0).Bytes).Reverse());

    /// <summary>
    /// Returns the events written after <paramref name="mark"/>, oldest first, and advances the mark past them. The
    /// first mark comes from <see cref="End"/>.
    /// </summary>
    public List<AuditEvent> ReadAfter(ref FileStamp mark)
    {
        var now = End;
        var wasRotated = now.Identity != mark.Identity || now.Size < mark.Size;
        var (bytes, end) = ReadFrom(wasRotated ? 0 : mark.Size);

        // A line that another process is still writing is read next time.
        var unfinished = bytes.Length - (bytes.Span.LastIndexOf((byte)'\n') + 1);
        mark = now with { Size = end - unfinished };
        return [.. Parse(TextFile.Lines(bytes[..^unfinished]))];
    }

    // Lines that are not valid events are skipped.
    private static IEnumerable<AuditEvent> Parse(IEnumerable<ReadOnlyMemory<byte>> lines) =>
        lines.Select(Parse).OfType<AuditEvent>();

    private static AuditEvent? Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            var parsed = JsonSerializer.Deserialize(line.Span, AccessJson.Default.AuditEvent);
            return parsed is { Action: not null } ? parsed : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private (ReadOnlyMemory<byte> Bytes, long End) ReadFrom(long start)
    {
        // A pipe or a device also has size 0, so this skips those too. They cannot be read back.
        if (End.Size == 0)
            return default;

        using var file = File.OpenHandle(_path, share: FileShare.ReadWrite | FileShare.Delete);
        var length = RandomAccess.GetLength(file);
        var tail = new byte[Math.Clamp(length - start, 0, MaxBytesRead)];
        var read = RandomAccess.Read(file, tail, length - tail.Length);
        return (tail.AsMemory(0, read), length - tail.Length + read);
    }

    private bool TryAppend(AuditEvent[] events)
    {
        var lines = new ByteBuffer();
        foreach (var each in events)
            lines.AppendJson(each, AccessJson.Default.AuditEvent).Append('\n');

        try
        {
            using var held = DurableFile.Lock(_path);
            DurableFile.AppendLines(_path, lines.Span, sync: true);
            log.Recovered("audit_fault", "The audit log is being written again.");
            return true;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            log.WarnOnce("audit_fault", $"The audit log is not being saved: {error.Message}");
            return false;
        }
    }
}
