using System.Globalization;

namespace FastGeo.Mmdb.Data;

/// <summary>
/// The way from a record to a value, small enough to carry along: the ordinal taken at each of the first levels.
/// It becomes a path only for an error. An offset alone would not do, since many paths lead to one shared value.
/// </summary>
internal readonly record struct Trail(uint Root, uint Depth, ulong Ordinals)
{
    private const int Levels = 8,
        Unknown = byte.MaxValue;

    public Trail Into(int ordinal) =>
        new(
            Root,
            Depth + 1,
            Depth < Levels ? Ordinals | ((ulong)Math.Min(ordinal, Unknown) << (8 * (int)Depth)) : Ordinals
        );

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
            for (var skipped = 0; skipped < (isMap ? 2 * ordinal : ordinal); skipped++)
                offset = data.Skip(offset);
            steps.Add(
                isMap ? data.GetString(data.ReadKey(ref offset)) : ordinal.ToString(CultureInfo.InvariantCulture)
            );
        }

        return string.Join('.', steps);
    }
}
