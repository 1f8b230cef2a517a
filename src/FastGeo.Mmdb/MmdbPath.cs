using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>Keys and indexes that lead to a value, prepared once for reads that allocate nothing.</summary>
public sealed class MmdbPath
{
    private readonly string _text;

    /// <summary>
    /// Makes a path from its steps. A step is a key in a map. In an array, a step that is a whole number is an
    /// index, and a negative one counts from the end.
    /// </summary>
    public MmdbPath(params ReadOnlySpan<string> steps)
    {
        _text = string.Join('.', steps);
        Steps = Array.ConvertAll(steps.ToArray(), step => new PathStep(step));
    }

    internal PathStep[] Steps { get; }

    /// <summary>
    /// Parses steps joined by dots, such as <c>subdivisions.0.iso_code</c>. An empty string is the path to the value
    /// itself.
    /// </summary>
    public static MmdbPath Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(text.Length == 0 ? [] : text.Split('.'));
    }

    /// <summary>Returns the steps joined by dots.</summary>
    public override string ToString() => _text;
}
