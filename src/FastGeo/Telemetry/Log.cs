using FastGeo.Text;

namespace FastGeo.Telemetry;

/// <summary>The server's messages: sentences on a terminal, and JSON Lines elsewhere. A write may block, so requests never call it in line.</summary>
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
            if (_ongoing.Add(name))
                Warn(name, message);
        }
    }

    public void Recovered(string name, string message)
    {
        lock (_ongoing)
        {
            if (_ongoing.Remove(name))
                Info(name + "_ended", message);
        }
    }

    private void Write(string level, string name, string message)
    {
        var line = asJson
            ? new ByteBuffer()
                .Append(
                    $"{{\"time\":\"{Notation.Of(clock.GetUtcNow())}\",\"level\":\"{level}\",\"event\":\"{name}\",\"message\":"
                )
                .AppendJsonString(message)
                .Append('}')
                .ToString()
            : $"{(level == "info" ? "" : level + ": ")}{message.ReplaceLineEndings(" ")}";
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
