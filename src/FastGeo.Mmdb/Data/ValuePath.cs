using System.Globalization;
using System.Runtime.CompilerServices;

namespace FastGeo.Mmdb.Data;

/// <summary>
/// A compact path from a record to a nested value: the index of the entry chosen at each of the first eight levels. It
/// is converted to text only for an error. The value's offset alone would not identify the path, since many paths can
/// lead to one shared value.
/// </summary>
internal readonly record struct ValuePath(uint Root, uint Depth, ulong Ordinals)
{
    // Ordinals has one byte for each level. The value 255 stands for any index of 255 or more.
    private const int Levels = sizeof(ulong);
    private const int Unknown = byte.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ValuePath Into(int ordinal)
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
