using Microsoft.Extensions.Logging;

namespace FastGeo.Diagnostics;

/// <summary>Sends messages to an <see cref="ILogger"/>, each with an event name, and suppresses repeats.</summary>
/// <remarks>Event names are public: users filter the server's JSON lines by them.</remarks>
internal sealed class Log(ILogger logger, TimeProvider clock)
{
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(1);

    private readonly HashSet<string> _ongoing = [];
    private readonly Dictionary<string, (long LastLogged, long Unlogged)> _repeats = [];

    public void Info(string name, string message) => Write(LogLevel.Information, name, message);

    public void Warn(string name, string message) => Write(LogLevel.Warning, name, message);

    public void Error(string name, string message) => Write(LogLevel.Error, name, message);

    /// <summary>
    /// Logs a warning about an ongoing problem. Further warnings with the same name are suppressed until
    /// <see cref="Recovered"/> is called.
    /// </summary>
    public void WarnOnce(string name, string message)
    {
        lock (_ongoing)
        {
            var isNew = _ongoing.Add(name);
            if (isNew)
                Warn(name, message);
        }
    }

    /// <summary>Logs that a problem has ended, if <see cref="WarnOnce"/> reported it.</summary>
    public void Recovered(string name, string message)
    {
        lock (_ongoing)
        {
            var wasOngoing = _ongoing.Remove(name);
            if (wasOngoing)
                Info(name + "_ended", message);
        }
    }

    /// <summary>Logs an unexpected exception, with a rate limit in case every request throws it.</summary>
    /// <remarks>Each exception type and subject is logged at most once a minute, with a count of the repeats.</remarks>
    /// <param name="name">The event name. The exception's type is added to it.</param>
    /// <param name="subject">What failed.</param>
    /// <param name="error">The exception.</param>
    public void Unexpected(string name, string subject, Exception error)
    {
        name = $"{name}_{error.GetType().Name}";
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
        Warn(name, $"{subject} failed{others}: {error}");
    }

    private void Write(LogLevel level, string name, string message)
    {
        try
        {
            if (logger.IsEnabled(level))
                logger.Log(level, new EventId(0, name), message, exception: null, static (text, _) => text);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // A logger that throws must not stop a reload, or crash the process from a background thread.
        }
    }
}
