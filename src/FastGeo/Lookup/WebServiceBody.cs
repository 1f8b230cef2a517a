using System.Text.Json;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>
/// The body that MaxMind's web service clients expect. The cached part ends inside <c>traits</c>, after a comma or
/// the opening brace, so that each request adds its own address and the AS fields of whichever database has them.
/// </summary>
internal static class WebServiceBody
{
    private static readonly string[] CountryParts =
    [
        "continent",
        "country",
        "registered_country",
        "represented_country",
        "traits",
    ];
    private static readonly string[] CityParts = ["city", "location", "postal", "subdivisions"];
    private static readonly string[] AddedPerRequest =
    [
        "ip_address",
        "network",
        "autonomous_system_number",
        "autonomous_system_organization",
    ];

    public static void Write(in Summary summary, bool withCity, Workspace workspace, ByteBuffer output)
    {
        summary.PlaceDatabase!.Render(
            withCity ? View.WebServiceCity : View.WebServiceCountry,
            summary.PlaceOffset,
            Language.English,
            workspace,
            output
        );
        if (summary.As[SummaryField.Asn] is { IsEmpty: false } number)
            output.Append("\"autonomous_system_number\":"u8).Append(number).Append(',');
        if (summary.As[SummaryField.AsOrganization] is { IsEmpty: false } organization)
            output.Append("\"autonomous_system_organization\":"u8).Append(organization).Append(',');
        output
            .Append("\"ip_address\":"u8)
            .Append(summary.Head.Ip)
            .Append(",\"network\":"u8)
            .Append(summary.Head.Network)
            .Append("}}"u8);
    }

    public static void RenderRecord(
        MmdbReader reader,
        long offset,
        bool withCity,
        Workspace workspace,
        ByteBuffer output
    )
    {
        var record = reader.ValueAt(offset);
        var json = workspace.JsonInto(output);
        json.WriteStartObject();
        if (CountryParts.Concat(CityParts).Any(part => record[part].Kind == MmdbKind.Map))
        {
            CopyMembers(record, json, key => key != "traits" && (withCity || !CityParts.Contains(key)));
        }
        else
        {
            var rendered = new ByteBuffer();
            workspace.Reader.Render(reader, offset, Language.English, rendered);
            Reshape(new(rendered.Span), withCity, json);
        }

        json.WriteStartObject("traits");
        if (record["traits"] is { Kind: MmdbKind.Map } traits)
            CopyMembers(traits, json, _ => true);
        json.Flush();
        if (output.Span[^1] != '{')
            output.Append(',');
    }

    private static void CopyMembers(MmdbValue map, Utf8JsonWriter json, Func<string, bool> keep)
    {
        foreach (var (key, value) in map.EnumerateMap())
        {
            var name = key.GetString();
            if (!keep(name) || AddedPerRequest.Contains(name))
                continue;
            json.WritePropertyName(name);
            value.WriteTo(json);
        }
    }

    private static void Reshape(Rendering flat, bool withCity, Utf8JsonWriter json)
    {
        WritePart(flat, json, "continent", ("code", SummaryField.ContinentCode), ("names", SummaryField.Continent));
        WritePart(flat, json, "country", ("iso_code", SummaryField.CountryCode), ("names", SummaryField.Country));
        if (!withCity)
            return;
        WritePart(flat, json, "subdivisions", ("iso_code", SummaryField.RegionCode), ("names", SummaryField.Region));
        WritePart(flat, json, "city", ("names", SummaryField.City));
        WritePart(flat, json, "postal", ("code", SummaryField.PostalCode));
        WritePart(
            flat,
            json,
            "location",
            ("latitude", SummaryField.Latitude),
            ("longitude", SummaryField.Longitude),
            ("time_zone", SummaryField.TimeZone)
        );
    }

    private static void WritePart(
        Rendering flat,
        Utf8JsonWriter json,
        string part,
        params ReadOnlySpan<(string Key, SummaryField Field)> members
    )
    {
        var text = new ByteBuffer();
        foreach (var (key, field) in members)
        {
            if (flat[field].IsEmpty)
                continue;
            text.Append(text.Length == 0 ? '{' : ',').AppendJsonString(key).Append(':');
            if (key == "names")
                text.Append("{\"en\":"u8).Append(flat[field]).Append('}');
            else
                text.Append(flat[field]);
        }

        if (text.Length == 0)
            return;
        text.Append('}');
        json.WritePropertyName(part);
        json.WriteRawValue(part == "subdivisions" ? $"[{text}]" : text.ToString());
    }
}
