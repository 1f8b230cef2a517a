using System.IO.Hashing;
using System.Runtime.InteropServices;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Networks;
using FastGeo.Summaries;

namespace FastGeo.Diffing;

/// <summary>One side of a comparison: its databases, and the value that it gives each range.</summary>
internal abstract class DiffSide(DatabaseSet databases)
{
    /// <summary>
    /// The key of a range that has no value, because it has no record or none of the compared fields.
    /// </summary>
    public const ulong NoValue = 1;

    public DatabaseSet Databases => databases;

    /// <summary>
    /// Returns a number that is the same for equal values, on either side. Returns null for a range that is not
    /// compared, because its addresses get their answers from IPv4 addresses.
    /// </summary>
    public abstract ulong? KeyOf(Zone zone, ReadOnlySpan<long> offsets);

    /// <summary>Appends the value as a JSON object.</summary>
    public abstract void WriteValue(Zone zone, ReadOnlySpan<long> offsets, ByteBuffer output);
}

/// <summary>Compares some fields of the summary.</summary>
internal sealed class FieldsSide(DatabaseSet databases, FieldList fields) : DiffSide(databases)
{
    private readonly OffsetCache _keys = new(databases.Searched.Count, valueWords: 2);
    private readonly Language _language = RecordSummaries.LanguageFor(fields.ToArray());
    private readonly Workspace _workspace = new();
    private readonly ByteBuffer _json = new();

    // The key is a hash of the value, so that memory does not grow with the number of different values.
    public override ulong? KeyOf(Zone zone, ReadOnlySpan<long> offsets)
    {
        if (zone.DependsOnIPv4(offsets) || zone.CandidateRules is null)
            return null;

        ref var key = ref MemoryMarshal.Cast<uint, ulong>(_keys.ValueFor(offsets))[0];
        if (key == 0)
        {
            _json.Clear();
            WriteValue(zone, offsets, _json);
            key = _json.Span.SequenceEqual("{}"u8) ? NoValue : XxHash3.HashToUInt64(_json.Span);
        }

        return key;
    }

    public override void WriteValue(Zone zone, ReadOnlySpan<long> offsets, ByteBuffer output) =>
        Databases.SummaryOf(offsets, _language, _workspace).WriteJson(fields, output);
}

/// <summary>Compares a policy's verdicts. An address with no record has a verdict too.</summary>
internal sealed class VerdictSide(DatabaseSet databases) : DiffSide(databases)
{
    private const ulong Allowed = 2;
    private const ulong Denied = 3;

    private readonly Verdicts _verdicts = new(databases);

    public override ulong? KeyOf(Zone zone, ReadOnlySpan<long> offsets) =>
        _verdicts.Allows(zone, offsets) switch
        {
            true => Allowed,
            false => Denied,
            null => null,
        };

    public override void WriteValue(Zone zone, ReadOnlySpan<long> offsets, ByteBuffer output) =>
        output.Append(KeyOf(zone, offsets) == Allowed ? """{"verdict":"allow"}"""u8 : """{"verdict":"deny"}"""u8);
}
