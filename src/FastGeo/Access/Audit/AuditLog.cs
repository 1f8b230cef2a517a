using System.Text.Json;
using FastGeo.Files;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Access.Audit;

/// <summary>The audit log, which the server and the commands both add to.</summary>
/// <param name="dataFolder">Where it is kept.</param>
/// <param name="log">
/// Told once if the file cannot be written. That never blocks the change itself, least of all a revocation.
/// </param>
/// <param name="isKept">False once it is known, and has been said, that the folder is read-only.</param>
internal sealed class AuditLog(string dataFolder, Log log, bool isKept = true)
{
    private const int MaxBytesRead = 4 << 20;

    private readonly string _path = PathIn(dataFolder);

    public static string PathIn(string dataFolder) => Path.Join(dataFolder, "audit.jsonl");

    public void Append(IReadOnlyList<AuditEvent> events)
    {
        if (events.Count == 0 || !isKept)
            return;

        var lines = new ByteBuffer();
        foreach (var each in events)
            lines.AppendJson(each, AccessJson.Default.AuditEvent).Append('\n');
        try
        {
            using var held = DurableFile.Lock(_path);
            DurableFile.AppendLines(_path, lines.Span, sync: true);
            log.Recovered("audit_fault", "The audit log is being written again.");
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            log.WarnOnce("audit_fault", $"The audit log is not being saved: {fault.Message}");
        }
    }

    /// <summary>
    /// The events in the last few megabytes of the log, newest first. Lines that are not events are passed over.
    /// </summary>
    public IEnumerable<AuditEvent> Latest()
    {
        if (!File.Exists(_path))
            return [];
        using var file = File.OpenHandle(_path, share: FileShare.ReadWrite | FileShare.Delete);
        var length = RandomAccess.GetLength(file);
        var tail = new byte[Math.Min(length, MaxBytesRead)];
        var read = RandomAccess.Read(file, tail, length - tail.Length);
        return SavedText.Lines(tail.AsMemory(0, read)).Reverse().Select(Parse).OfType<AuditEvent>();
    }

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
}
