using FastGeo.Formatting;
using Microsoft.Extensions.Logging;

namespace FastGeo.Telemetry;

/// <summary>Writes each message as one line: a sentence for a terminal, or a JSON object.</summary>
/// <remarks>The server gives it a <see cref="BackgroundWriter"/>, so that logging never blocks.</remarks>
internal sealed class LineLogger(TextWriter writer, bool asJson, TimeProvider clock) : ILogger
{
    private readonly Lock _writing = new();
    private long _droppedAndReported;

    /// <summary>How many messages were lost because the writer refused them.</summary>
    public long Dropped { get; private set; }

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        lock (_writing)
        {
            var unreported = Dropped - _droppedAndReported;
            if (
                unreported > 0
                && TryWrite("warn", "log_dropped", $"{unreported} message(s) were lost, as the log was full.")
            )
            {
                _droppedAndReported = Dropped;
            }
            if (!TryWrite(NameOf(logLevel), eventId.Name ?? "", formatter(state, exception)))
                Dropped++;
        }
    }

    /// <summary>Waits briefly for queued messages to be written.</summary>
    public void Flush() => writer.Flush();

    private static string NameOf(LogLevel level) =>
        level switch
        {
            < LogLevel.Warning => "info",
            LogLevel.Warning => "warn",
            _ => "error",
        };

    private static string AsSentence(string level, string message)
    {
        var prefix = level == "info" ? "" : $"{level}: ";
        return prefix + message.ReplaceLineEndings(" ");
    }

    private string AsJson(string level, string name, string message)
    {
        var line = new ByteBuffer();
        line.Append("{\"time\":"u8).AppendJsonString(TimeText.Of(clock.GetUtcNow()));
        line.Append(",\"level\":"u8).AppendJsonString(level);
        line.Append(",\"event\":"u8).AppendJsonString(name);
        line.Append(",\"message\":"u8).AppendJsonString(message);
        return line.Append('}').ToString();
    }

    private bool TryWrite(string level, string name, string message)
    {
        try
        {
            writer.WriteLine(asJson ? AsJson(level, name, message) : AsSentence(level, message));
            return true;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            return false;
        }
    }
}
