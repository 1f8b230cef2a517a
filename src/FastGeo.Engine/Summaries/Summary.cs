using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>
/// The merged result of looking up one address in all databases. It is valid until its workspace is next used.
/// </summary>
internal ref struct Summary
{
    private static readonly int PlaceGroup = SummaryFields.CountryCode.Group;
    private static readonly uint CustomGroupBit = 1u << SummaryFields.Custom.Group;
    private static readonly uint ShownGroups = (2u << SummaryFields.All[^1].Group) - 1;

    private readonly ByteBuffer _records;

    // _records holds each database's RenderedRecord back to back, the first at position 0. _knownGroups has a bit for
    // each field group that some record has, and _groupStarts gives the position of the record that supplies each known
    // group. Both are left unset until a second record is added, because a single record needs no merging.
    private Span<int> _groupStarts;
    private uint _knownGroups;

    /// <summary>Creates a summary with no records yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Summary(MmdbAddress address, int prefixLength, Workspace workspace)
    {
        Address = address;
        Head = new(address, prefixLength, workspace.Head);
        _records = workspace.RenderedRecords;
        _records.Clear();
    }

    public MmdbAddress Address { get; }

    public AnswerHead Head { get; }

    /// <summary>
    /// The database that supplies the location. If no record has a location, the first database that has a record.
    /// </summary>
    public Database? PlaceDatabase { get; private set; }

    public long PlaceOffset { get; private set; }

    /// <summary>A policy's decision on the address, if the caller has set one.</summary>
    public DecisionFields? Decision { get; set; }

    public readonly bool Found => PlaceDatabase is not null;

    /// <summary>A bit for each group of fields that some record has.</summary>
    public readonly uint Groups => HasSeveralRecords || !Found ? _knownGroups : RecordAt(0).Groups;

    private readonly bool HasSeveralRecords => !_groupStarts.IsEmpty;

    /// <summary>Gets a field's JSON value, or an empty span if it is unknown.</summary>
    public readonly ReadOnlySpan<byte> this[SummaryField field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (!field.IsFromDatabase)
                return field.Merge == Merge.Address ? AddressField(field) : Decision?.ValueOf(field);

            var value = Found ? RecordAt(StartOf(field.Group))[field] : default;
            return field.Member is null ? value : CustomFields.Find(value, field.Member);
        }
    }

    /// <summary>Merges in one database's record. Records must be added in order of precedence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Database database, long offset, Language language, Workspace workspace)
    {
        var start = _records.Length;
        database.Render(View.Summary, offset, language, workspace, _records);

        var isBestPlace = !Found || MergeWithEarlier(start, workspace);
        if (isBestPlace)
        {
            PlaceDatabase = database;
            PlaceOffset = offset;
        }
    }

    public readonly void WriteJson(in FieldList fields, ByteBuffer output)
    {
        if (fields.IsAll)
            WriteAll(output);
        else
            WriteSome(fields, output);
        output.Append('}');
    }

    // default(Summary) has no address, so its Head is empty.
    private readonly ReadOnlySpan<byte> AddressField(SummaryField field)
    {
        if (Head.Json.IsEmpty)
            return default;
        return ReferenceEquals(field, SummaryFields.Ip) ? Head.Ip : Head.Network;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly RenderedRecord RecordAt(int start) => new(_records.Span[start..]);

    // Returns the position of the record that supplies a group. For a group that is not in _knownGroups, this is the
    // first record.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int StartOf(int group) => (_knownGroups & (1u << group)) == 0 ? 0 : _groupStarts[group];

    // Merges the record at start into the earlier ones. Returns whether its location is the best so far.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MergeWithEarlier(int start, Workspace workspace)
    {
        if (!HasSeveralRecords)
        {
            _groupStarts = workspace.GroupStarts;
            AssignGroups(RecordAt(0).Groups, from: 0);
        }

        var newest = RecordAt(start);
        var isBetterPlace = newest.IsBetterPlaceThan(RecordAt(StartOf(PlaceGroup)));
        var replaced = isBetterPlace ? 1u << PlaceGroup : 0;
        var bothHaveCustom = (newest.Groups & _knownGroups & CustomGroupBit) != 0;
        AssignGroups((newest.Groups & ~_knownGroups) | replaced, from: start);
        if (bothHaveCustom)
            MergeCustom(newest[SummaryFields.Custom], workspace.Scratch);
        return isBetterPlace;
    }

    // Custom fields merge one by one, and the earlier value wins. The combined JSON object is appended as an extra
    // RenderedRecord that has only that field.
    private void MergeCustom(ReadOnlySpan<byte> later, ByteBuffer merged)
    {
        var earlier = this[SummaryFields.Custom];
        merged.Clear();
        merged.Append(earlier[..^1]);
        for (var members = new CustomFields(later); members.MoveNext(); )
        {
            if (CustomFields.Find(earlier, members.Name).IsEmpty)
                merged.Append(',').Append(members.Name).Append(':').Append(members.Value);
        }

        AssignGroups(CustomGroupBit, from: _records.Length);
        var writer = new RenderedRecord.Writer(_records, lastField: SummaryFields.Custom.Index);
        writer.AddJson(SummaryFields.Custom, merged.Append('}').Span);
        writer.Finish();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssignGroups(uint groups, int from)
    {
        _knownGroups |= groups;
        for (var remaining = groups; remaining != 0; remaining &= remaining - 1)
            _groupStarts[BitOperations.TrailingZeroCount(remaining)] = from;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void WriteAll(ByteBuffer output)
    {
        output.Append(Head.Json);
        if (HasSeveralRecords)
        {
            for (var remaining = _knownGroups & ShownGroups; remaining != 0; remaining &= remaining - 1)
            {
                var group = BitOperations.TrailingZeroCount(remaining);
                output.Append(RecordAt(_groupStarts[group]).MembersOf(SummaryFields.Groups[group]));
            }
        }
        else if (Found)
        {
            output.Append(RecordAt(0).Members);
        }
    }

    private readonly void WriteSome(in FieldList fields, ByteBuffer output)
    {
        output.Append('{');
        var start = output.Length;
        var hasWrittenCustom = false;
        for (var i = 0; i < fields.Count; i++)
        {
            var field = fields[i];
            var value = this[field];
            var isCustom = field.Kind == FieldKind.Custom;
            if (value.IsEmpty || (isCustom && hasWrittenCustom))
                continue;

            var commasSkipped = output.Length == start ? 1 : 0;
            output.Append(field.JsonStart.AsSpan(commasSkipped));
            if (isCustom)
                WriteCustom(fields, output);
            else
                output.Append(value);
            hasWrittenCustom |= isCustom;
        }
    }

    // Writes all requested custom fields as one object, which the caller places where the first of them was requested.
    private readonly void WriteCustom(in FieldList fields, ByteBuffer output)
    {
        var start = output.Length;
        for (var i = 0; i < fields.Count; i++)
        {
            var field = fields[i];
            if (ReferenceEquals(field, SummaryFields.Custom))
            {
                output.Length = start;
                output.Append(this[field]);
                return;
            }

            if (field.Member is { } name && this[field] is { IsEmpty: false } value)
                output.Append(output.Length == start ? '{' : ',').Append(name).Append(':').Append(value);
        }

        output.Append('}');
    }
}
