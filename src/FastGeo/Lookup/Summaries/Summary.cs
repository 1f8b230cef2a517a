using System.Runtime.CompilerServices;
using FastGeo.Lookup.Databases;
using FastGeo.Lookup.Fields;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup.Summaries;

/// <summary>What the databases together know of one address. It lasts until its workspace is next used.</summary>
internal ref struct Summary
{
    private readonly ByteBuffer _renderings;

    // The renderings of all records lie one after another in that buffer, the first at 0. These say where the one
    // starts that each group of fields comes from. They are not needed, and so not set, until there are two records.
    private Span<int> _groupStarts;
    private int _placeStart;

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

    private readonly bool HasSeveralRecords => !_groupStarts.IsEmpty;

    /// <summary>A field's JSON value, or nothing if it is unknown.</summary>
    public readonly ReadOnlySpan<byte> this[SummaryField field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (field.Merge == Merge.Address)
                return ReferenceEquals(field, SummaryFields.Ip) ? Head.Ip : Head.Network;
            return Found ? RenderingAt(StartFor(field))[field] : default;
        }
    }

    /// <summary>Merges in a database's record. They come in order of precedence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Database database, long offset, Language language, Workspace workspace)
    {
        var start = _renderings.Length;
        database.Render(View.Summary, offset, language, workspace, _renderings);

        var isFirst = !Found;
        if (isFirst || RenderingAt(start).IsBetterPlaceThan(RenderingAt(_placeStart)))
        {
            PlaceDatabase = database;
            PlaceOffset = offset;
            _placeStart = start;
        }

        if (!isFirst)
            ChooseGroupStarts(start, workspace);
    }

    public readonly void WriteJson(in FieldList fields, ByteBuffer output)
    {
        if (fields.IsAll)
            WriteAll(output);
        else
            WriteSome(fields, output);
        output.Append('}');
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Rendering RenderingAt(int start) => new(_renderings.Span[start..]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int StartFor(SummaryField field)
    {
        if (!HasSeveralRecords)
            return 0;
        var group = 0;
        while (SummaryFields.Groups[group].Last < field.Index)
            group++;
        return _groupStarts[group];
    }

    // Each group that is still unknown is now sought in the newest rendering.
    private void ChooseGroupStarts(int newest, Workspace workspace)
    {
        var groups = SummaryFields.Groups;
        var starts = workspace.GroupStarts;
        for (var i = 0; i < groups.Length; i++)
        {
            var earlier = HasSeveralRecords ? starts[i] : 0;
            if (groups[i].Merge == Merge.Place)
                starts[i] = _placeStart;
            else
                starts[i] = RenderingAt(earlier).HasAnyOf(groups[i]) ? earlier : newest;
        }

        _groupStarts = starts;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void WriteAll(ByteBuffer output)
    {
        output.Append(Head.Json);
        if (HasSeveralRecords)
        {
            for (var i = 0; i < _groupStarts.Length; i++)
                output.Append(RenderingAt(_groupStarts[i]).MembersOf(SummaryFields.Groups[i]));
        }
        else if (Found)
        {
            output.Append(RenderingAt(0).Members);
        }
    }

    private readonly void WriteSome(in FieldList fields, ByteBuffer output)
    {
        output.Append('{');
        var isFirst = true;
        for (var i = 0; i < fields.Count; i++)
        {
            var field = fields[i];
            var value = this[field];
            if (value.IsEmpty)
                continue;

            var commasSkipped = isFirst ? 1 : 0;
            output.Append(field.JsonStart.AsSpan(commasSkipped)).Append(value);
            isFirst = false;
        }
    }
}
