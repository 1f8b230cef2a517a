using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>What the databases together know of one address.</summary>
internal ref struct Summary
{
    public MmdbAddress Address;
    public AnswerHead Head;
    public Rendering Place;
    public Rendering As;
    public Database? PlaceDatabase;
    public long PlaceOffset;

    public readonly bool Found => PlaceDatabase is not null;

    /// <summary>A field's JSON value, or nothing if it is unknown.</summary>
    public readonly ReadOnlySpan<byte> this[SummaryField field] =>
        field switch
        {
            SummaryField.Ip => Head.Ip,
            SummaryField.Network => Head.Network,
            < SummaryField.Asn => Place[field],
            _ => As[field],
        };

    public readonly void WriteJson(in FieldList fields, ByteBuffer output)
    {
        if (fields.IsAll)
        {
            output.Append(Head.Json).Append(Place.PlaceMembers).Append(As.AsMembers).Append('}');
            return;
        }

        var start = output.Append('{').Length;
        for (var i = 0; i < fields.Count; i++)
        {
            if (this[fields[i]] is { IsEmpty: false } value)
                output.Append(FieldList.MemberOf(fields[i])[(output.Length == start ? 1 : 0)..]).Append(value);
        }

        output.Append('}');
    }
}
