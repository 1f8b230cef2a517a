using System.Threading.Channels;
using FastGeo.Access.Tokens;
using FastGeo.Fields;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Platform;

namespace FastGeo.Http.Monitoring;

/// <summary>
/// Writes one JSON line per request, through a bounded queue. A line has the route's template, parsed addresses, and
/// the token's id and user, but no raw text from the request. So a token cannot leak into the log, however it is
/// encoded.
/// </summary>
internal sealed class AccessLog(string path)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(50);
    private const int QueueLength = 32 * 1024;
    private const int LinesPerWrite = 4096;

    private readonly Channel<Entry> _queue = Channel.CreateBounded<Entry>(QueueLength);
    private readonly ByteBuffer _lines = new();
    private readonly StandardStream _standardOutput = ProcessContext.Current.Output;
    private long _dropped;

    public long Dropped => Volatile.Read(ref _dropped);

    /// <summary>Checks as much as can be known without creating or changing the file.</summary>
    /// <exception cref="FailureException">The file cannot be written.</exception>
    public static void CheckWithoutWriting(string path)
    {
        if (path != "-" && !DurableFile.MayAppendTo(path))
        {
            throw new FailureException(
                $"Cannot write the access log: {path} is a folder, its folder is missing, or this user may not write it."
            );
        }
    }

    public void Add(Entry entry)
    {
        if (!_queue.Writer.TryWrite(entry))
            Interlocked.Increment(ref _dropped);
    }

    /// <exception cref="FailureException">The file cannot be written.</exception>
    public void Check() => Write([], 0);

    public void Flush()
    {
        lock (_lines)
        {
            while (_queue.Reader.Count > 0)
            {
                _lines.Clear();
                var count = 0;
                while (count < LinesPerWrite && _queue.Reader.TryRead(out var entry))
                {
                    Format(entry);
                    count++;
                }

                Write(_lines.Span, count);
            }
        }
    }

    private void Write(ReadOnlySpan<byte> lines, int count)
    {
        try
        {
            if (path != "-")
            {
                DurableFile.AppendLines(path, lines, sync: false);
                return;
            }

            var hasReader = _standardOutput.TryWrite(lines);
            if (!hasReader)
                throw new IOException("Nothing reads standard output any more.");
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            Interlocked.Add(ref _dropped, count);
            throw new FailureException($"Cannot write the access log: {error.Message}", error);
        }
    }

    private void Format(Entry entry)
    {
        _lines.Append("{\"time\":\""u8);
        entry.Caller.Time.UtcDateTime.TryFormat(_lines.GetSpan(32), out var written, "O", null);
        _lines.Advance(written);
        _lines.Append('"');
        _lines.Append(",\"client\":\""u8).Append(entry.Caller.Address).Append('"');
        _lines.Append(",\"method\":\""u8).Append(entry.Caller.Method).Append('"');
        _lines.Append(",\"route\":\""u8).Append(entry.Route ?? "unknown").Append('"');
        _lines.Append(",\"status\":"u8).AppendNumber(entry.Status);
        if (entry.LookupAddress is { } subject)
            _lines.Append(",\"ip\":\""u8).Append(subject).Append('"');
        if (entry.Decision is var (policy, decision))
        {
            _lines.Append(",\"policy\":"u8).AppendJsonString(policy);
            _lines.Append(DecisionFields.VerdictField.JsonStart).Append(decision.Verdict);
            _lines.Append(DecisionFields.RuleField.JsonStart).Append(decision.Rule);
        }

        if (entry.Token is { } token)
        {
            _lines.Append(",\"token_id\":\""u8).Append(token.Id).Append('"');
            _lines.Append(",\"user\":"u8).AppendJsonString(token.Terms.User);
        }

        _lines.Append(",\"lane\":\""u8).Append(RequestCounters.NameOf(entry.Lane)).Append("\"}\n"u8);
    }

    public readonly record struct Caller(DateTimeOffset Time, MmdbAddress Address, string Method);

    public readonly record struct Entry(
        Caller Caller,
        string? Route,
        MmdbAddress? LookupAddress,
        (string Policy, DecisionFields Fields)? Decision,
        int Status,
        Token? Token,
        LaneKind Lane
    );
}
