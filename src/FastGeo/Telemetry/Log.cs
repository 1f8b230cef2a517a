using FastGeo.Text;

namespace FastGeo.Telemetry;

/// <summary>
/// Messages: sentences on a terminal, and JSON Lines elsewhere. The server's go through a
/// <see cref="BackgroundWriter"/>, so nothing in it waits for them.
/// </summary>
internal sealed class Log(TextWriter writer, bool asJson, TimeProvider clock)
{
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(1);

    private readonly HashSet<string> _ongoing = [];
    private readonly Dictionary<string, (long LastLogged, long Unlogged)> _repeats = [];
    private readonly Lock _writing = new();
    private long _droppedAndTold;

    /// <summary>How many messages the writer has not taken.</summary>
    public long Dropped { get; private set; }

    public void Info(string name, string message) => Write("info", name, message);

    public void Warn(string name, string message) => Write("warn", name, message);

    public void Error(string name, string message) => Write("error", name, message);

    /// <summary>Warns of a fault that repeats, only the first time until <see cref="Recovered"/>.</summary>
    public void WarnOnce(string name, string message)
    {
        lock (_ongoing)
        {
            var isNew = _ongoing.Add(name);
            if (isNew)
                Warn(name, message);
        }
    }

    /// <summary>Logs an exception that nothing expected, and that every request might raise.</summary>
    /// <remarks>One type from one place is logged at most once a minute, with a count of those in between.</remarks>
    /// <param name="name">The event, to which the exception's type is added.</param>
    /// <param name="subject">What failed.</param>
    /// <param name="fault">The exception.</param>
    public void Unexpected(string name, string subject, Exception fault)
    {
        name = $"{name}_{fault.GetType().Name}";
        var key = $"{name} {subject}";
        long unlogged;
        lock (_repeats)
        {
            var isRepeat = _repeats.TryGetValue(key, out var repeat);
            if (isRepeat && clock.GetElapsedTime(repeat.LastLogged) < RepeatInterval)
            {
                _repeats[key] = repeat with { Unlogged = repeat.Unlogged + 1 };
                return;
            }

            unlogged = repeat.Unlogged;
            _repeats[key] = (clock.GetTimestamp(), 0);
        }

        var others = unlogged == 0 ? "" : $", and {unlogged} more time(s) since its last message";
        Warn(name, $"{subject} failed{others}: {fault}");
    }

    /// <summary>Says that a fault has ended, if <see cref="WarnOnce"/> had told of it.</summary>
    public void Recovered(string name, string message)
    {
        lock (_ongoing)
        {
            var wasOngoing = _ongoing.Remove(name);
            if (wasOngoing)
                Info(name + "_ended", message);
        }
    }

    /// <summary>Gives the messages so far a moment to get out.</summary>
    public void Flush() => writer.Flush();

    private static string AsSentence(string level, string message)
    {
        var prefix = level == "info" ? "" : $"{level}: ";
        return prefix + message.ReplaceLineEndings(" ");
    }

    private string AsJson(string level, string name, string message)
    {
        var line = new ByteBuffer();
        line.Append("{\"time\":"u8).AppendJsonString(Notation.Of(clock.GetUtcNow()));
        line.Append(",\"level\":"u8).AppendJsonString(level);
        line.Append(",\"event\":"u8).AppendJsonString(name);
        line.Append(",\"message\":"u8).AppendJsonString(message);
        return line.Append('}').ToString();
    }

    private void Write(string level, string name, string message)
    {
        lock (_writing)
        {
            var untold = Dropped - _droppedAndTold;
            if (untold > 0 && TryWrite("warn", "log_dropped", $"{untold} message(s) were lost, as the log was full."))
                _droppedAndTold = Dropped;
            if (!TryWrite(level, name, message))
                Dropped++;
        }
    }

    private bool TryWrite(string level, string name, string message)
    {
        try
        {
            writer.WriteLine(asJson ? AsJson(level, name, message) : AsSentence(level, message));
            return true;
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            return false;
        }
    }
}
