using System.Globalization;
using System.Text;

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
        Steps = new (byte[], int?)[steps.Length];
        for (var i = 0; i < steps.Length; i++)
        {
            var isIndex = int.TryParse(steps[i], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var index);
            Steps[i] = (Encoding.UTF8.GetBytes(steps[i]), isIndex ? index : null);
        }
    }

    internal (byte[] Key, int? Index)[] Steps { get; }

    /// <summary>Reads steps joined by dots, such as <c>subdivisions.0.iso_code</c>. Empty text leads to the value itself.</summary>
    public static MmdbPath Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(text.Length == 0 ? [] : text.Split('.'));
    }

    /// <summary>The steps joined by dots.</summary>
    public override string ToString() => _text;
}
