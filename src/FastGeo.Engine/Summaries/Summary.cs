using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>What the databases together know of one address. It lasts until its workspace is next used.</summary>
internal ref struct Summary
{
    private static readonly int PlaceGroup = SummaryFields.CountryCode.Group;
    private static readonly uint CustomGroupBit = 1u << SummaryFields.Custom.Group;
    private static readonly uint ShownGroups = (2u << SummaryFields.All[^1].Group) - 1;

    private readonly ByteBuffer _renderings;

    // The renderings of all records lie one after another in that buffer, the first at 0. A bit for each group of
    // fields says that it is known, and then this says where the rendering starts that it comes from. Neither is
    // needed, and so neither is set, until there are two records.
    private Span<int> _groupStarts;
    private uint _knownGroups;

    /// <summary>Begins with no record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Summary(MmdbAddress address, int prefixLength, Workspace workspace)
    {
        Address = address;
        Head = new(address, prefixLength, workspace.Head);
        _renderings = workspace.Renderings;
        _renderings.Clear();
    }

    public MmdbAddress Address { get; }

    public AnswerHead Head { get; }

    /// <summary>The database that the place comes from. With no place, the first that has a record.</summary>
    public Database? PlaceDatabase { get; private set; }

    public long PlaceOffset { get; private set; }

    public readonly bool Found => PlaceDatabase is not null;

    /// <summary>A bit for each group of fields that some record has.</summary>
    public readonly uint Groups => HasSeveralRecords || !Found ? _knownGroups : RenderingAt(0).Groups;

    private readonly bool HasSeveralRecords => !_groupStarts.IsEmpty;

    /// <summary>A field's JSON value, or nothing if it is unknown.</summary>
    public readonly ReadOnlySpan<byte> this[SummaryField field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (field.Merge == Merge.Address)
                return AddressField(field);

            var value = Found ? RenderingAt(StartOf(field.Group))[field] : default;
            return field.Member is null ? value : CustomFields.Find(value, field.Member);
        }
    }

    /// <summary>Merges in a database's record. They come in order of precedence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Database database, long offset, Language language, Workspace workspace)
    {
        var start = _renderings.Length;
        database.Render(View.Summary, offset, language, workspace, _renderings);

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

    // The default summary stands for no address, and so has no head.
    private readonly ReadOnlySpan<byte> AddressField(SummaryField field)
    {
        if (Head.Json.IsEmpty)
            return default;
        return ReferenceEquals(field, SummaryFields.Ip) ? Head.Ip : Head.Network;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly RenderedRecord RenderingAt(int start) => new(_renderings.Span[start..]);

    // The first rendering stands for a group that none has.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int StartOf(int group) => (_knownGroups & (1u << group)) == 0 ? 0 : _groupStarts[group];

    // Returns whether the newest rendering's place is the best so far.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MergeWithEarlier(int start, Workspace workspace)
    {
        if (!HasSeveralRecords)
        {
            _groupStarts = workspace.GroupStarts;
            Take(RenderingAt(0).Groups, from: 0);
        }

        var newest = RenderingAt(start);
        var isBetterPlace = newest.IsBetterPlaceThan(RenderingAt(StartOf(PlaceGroup)));
        var replaced = isBetterPlace ? 1u << PlaceGroup : 0;
        var bothHaveCustom = (newest.Groups & _knownGroups & CustomGroupBit) != 0;
        Take((newest.Groups & ~_knownGroups) | replaced, from: start);
        if (bothHaveCustom)
            MergeCustom(newest[SummaryFields.Custom], workspace.Unescaped);
        return isBetterPlace;
    }

    // Each of the user's fields merges by itself, so the two objects make a third, in a rendering of its own.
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

        Take(CustomGroupBit, from: _renderings.Length);
        var rendering = new RenderedRecord.Writer(_renderings, lastField: SummaryFields.Custom.Index);
        rendering.AddJson(SummaryFields.Custom, merged.Append('}').Span);
        rendering.Finish();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(uint groups, int from)
    {
        _knownGroups |= groups;
        for (var left = groups; left != 0; left &= left - 1)
            _groupStarts[BitOperations.TrailingZeroCount(left)] = from;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void WriteAll(ByteBuffer output)
    {
        output.Append(Head.Json);
        if (HasSeveralRecords)
        {
            for (var left = _knownGroups & ShownGroups; left != 0; left &= left - 1)
            {
                var group = BitOperations.TrailingZeroCount(left);
                output.Append(RenderingAt(_groupStarts[group]).MembersOf(SummaryFields.Groups[group]));
            }
        }
        else if (Found)
        {
            output.Append(RenderingAt(0).Members);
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

    // The user's fields that were asked for go into one object, where the first of them stands.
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
