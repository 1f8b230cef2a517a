using FastGeo.Formatting;

namespace FastGeo.Telemetry;

/// <summary>Writes Prometheus' text format: a family's header, then its samples.</summary>
internal sealed class PrometheusText(ByteBuffer output)
{
    private string _family = "";

    /// <summary>Writes a family that is one counter without labels.</summary>
    public void Counter(string name, string help, double value)
    {
        Family(name, "counter", help);
        Sample(value);
    }

    /// <summary>Writes a family that is one gauge without labels.</summary>
    public void Gauge(string name, string help, double value)
    {
        Family(name, "gauge", help);
        Sample(value);
    }

    public void Family(string name, string type, string help)
    {
        _family = name;
        output.Append($"# HELP {name} {help}\n# TYPE {name} {type}\n");
    }

    public void Sample(double value, params ReadOnlySpan<(string Name, string Value)> labels) =>
        Sample(suffix: "", value, labels);

    public void Sample(string suffix, double value, params ReadOnlySpan<(string Name, string Value)> labels)
    {
        output.Append(_family).Append(suffix);
        for (var i = 0; i < labels.Length; i++)
        {
            var escaped = labels[i].Value.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n");
            output.Append(i == 0 ? '{' : ',').Append($"{labels[i].Name}=\"{escaped}\"");
        }

        output.Append(labels.IsEmpty ? " "u8 : "} "u8).AppendNumber(value).Append('\n');
    }
}
