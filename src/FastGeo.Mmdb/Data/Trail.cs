using System.Globalization;

namespace FastGeo.Mmdb.Data;

/// <summary>
/// The way from a record to a value, small enough to carry along: the ordinal taken at each of the first levels.
/// It becomes a path only for an error. An offset alone would not do, since many paths lead to one shared value.
/// </summary>
internal readonly record struct Trail(uint Root, uint Depth, ulong Ordinals)
{
    // A byte for each level. Its highest value stands for any ordinal that does not fit.
    private const int Levels = sizeof(ulong);
    private const int Unknown = byte.MaxValue;

    public Trail Into(int ordinal)
    {
        var added = Depth < Levels ? (ulong)Math.Min(ordinal, Unknown) << (8 * (int)Depth) : 0;
        return new(Root, Depth + 1, Ordinals | added);
    }

    public string ToPath(DataSection data)
    {
        List<string> steps = [];
        long offset = Root;
        for (var level = 0; level < Depth; level++)
        {
            var ordinal = level < Levels ? (byte)(Ordinals >> (8 * level)) : Unknown;
            if (ordinal == Unknown)
            {
                steps.Add("…");
                break;
            }

            var container = data.Resolve(offset);
            var isMap = container.Kind == MmdbKind.Map;
            offset = container.Payload;
            var fieldsBefore = isMap ? 2 * ordinal : ordinal;
            for (var skipped = 0; skipped < fieldsBefore; skipped++)
                offset = data.Skip(offset);

            if (isMap)
            {
                var key = data.ReadKey(ref offset);
                steps.Add(data.GetString(key));
            }
            else
            {
                steps.Add(ordinal.ToString(CultureInfo.InvariantCulture));
            }
        }

        return string.Join('.', steps);
    }
}
