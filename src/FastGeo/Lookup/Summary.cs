using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>What the databases together know of one address.</summary>
internal ref struct Summary
{
    public MmdbAddress Address;
    public int PrefixLength;
    public Rendering Place;
    public Rendering As;
    public Database? PlaceDatabase;
    public long PlaceOffset;

    public readonly bool Found => PlaceDatabase is not null;

    /// <summary>A field's JSON value, or nothing if it is unknown. It lasts until the next call.</summary>
    public readonly ReadOnlySpan<byte> ValueOf(SummaryField field, Workspace workspace)
    {
        if (field >= Rendering.FirstField)
            return field >= SummaryField.Asn ? As[field] : Place[field];

        var value = workspace.Value;
        value.Clear();
        value.Append('"');
        return (field == SummaryField.Ip ? value.Append(Address) : value.AppendNetwork(Address, PrefixLength)).Append('"').Span;
    }

    public readonly void WriteJson(in FieldList fields, Workspace workspace, ByteBuffer output)
    {
        if (fields.IsAll)
        {
            output.Append("{\"ip\":\""u8).Append(Address).Append("\",\"network\":\""u8).AppendNetwork(Address, PrefixLength).Append('"');
            output.Append(Place.PlaceMembers).Append(As.AsMembers).Append('}');
            return;
        }

        var start = output.Append('{').Length;
        for (var i = 0; i < fields.Count; i++)
        {
            if (ValueOf(fields[i], workspace) is { IsEmpty: false } value)
                output.Append(FieldList.MemberOf(fields[i])[(output.Length == start ? 1 : 0)..]).Append(value);
        }

        output.Append('}');
    }
}
