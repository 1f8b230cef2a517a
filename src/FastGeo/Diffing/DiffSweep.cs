using FastGeo.Addresses;
using FastGeo.Formatting;
using FastGeo.Networks;
using FastGeo.Policies;

namespace FastGeo.Diffing;

/// <summary>The values of a range on the two sides, as the keys that <see cref="DiffSide.KeyOf"/> gives.</summary>
internal readonly record struct KeyPair(ulong Old, ulong New)
{
    public bool Differs => Old != New;
}

/// <summary>Sweeps the databases of both sides at once, and stops at each range that can be compared.</summary>
internal sealed class DiffSweep(DiffSide before, DiffSide after, Policy policy, IProgress<double> progress)
{
    private const int RangesPerReport = 1 << 14;

    private readonly ZoneSweep _sweep = new(
        policy,
        [.. before.Databases.Searched.Concat(after.Databases.Searched).Select(database => database.Reader)]
    );
    private readonly int _oldCount = before.Databases.Searched.Count;
    private long _ranges;

    public AddressRange Range => _sweep.Range;

    public bool IsIPv6 => _sweep.IsIPv6;

    public KeyPair Keys { get; private set; }

    public bool MoveNext()
    {
        while (_sweep.MoveNext())
        {
            _ranges++;
            if (_ranges % RangesPerReport == 0)
                progress.Report(_ranges);

            var oldKey = before.KeyOf(_sweep.Zone, _sweep.Offsets[.._oldCount]);
            var newKey = after.KeyOf(_sweep.Zone, _sweep.Offsets[_oldCount..]);
            if (oldKey is not null && newKey is not null)
            {
                Keys = new(oldKey.Value, newKey.Value);
                return true;
            }
        }

        return false;
    }

    /// <summary>Appends the JSON members <c>"old":{…},"new":{…}</c> for the range.</summary>
    public void WriteValues(ByteBuffer output)
    {
        before.WriteValue(_sweep.Zone, _sweep.Offsets[.._oldCount], output.Append("\"old\":"u8));
        after.WriteValue(_sweep.Zone, _sweep.Offsets[_oldCount..], output.Append(",\"new\":"u8));
    }
}
