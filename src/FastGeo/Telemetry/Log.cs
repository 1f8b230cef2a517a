using FastGeo.Text;

namespace FastGeo.Telemetry;

/// <summary>
/// The server's messages: sentences on a terminal, and JSON Lines elsewhere. A write may block, so requests never call
/// it in line.
/// </summary>
internal sealed class Log(TextWriter writer, bool asJson, TimeProvider clock)
{
    private readonly HashSet<string> _ongoing = [];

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
        var line = asJson ? AsJson(level, name, message) : AsSentence(level, message);
        try
        {
            writer.WriteLine(line);
        }
        catch (IOException)
        {
            // A full disk under the log is no reason to stop serving, and there is nowhere left to say so.
        }
    }
}
