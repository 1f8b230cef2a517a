using System.Text.Json;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>
/// Writes the response body that MaxMind's web service clients expect. The cached part ends inside <c>traits</c>, after
/// a comma or the opening brace, so that each request can append its <see cref="WebServiceTraits"/>.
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

    // Maps a flat record's fields to MaxMind's nested layout. A key called "names" holds a map from language to name.
    private static readonly (string Part, (string Key, string Field)[] Members)[] Nesting =
    [
        ("continent", [("code", "continent_code"), ("names", "continent")]),
        (
            "country",
            [("iso_code", "country_code"), ("names", "country"), ("is_in_european_union", "in_european_union")]
        ),
        ("registered_country", [("iso_code", "registered_country_code")]),
        ("subdivisions", [("iso_code", "region_code"), ("names", "region")]),
        ("city", [("names", "city")]),
        ("postal", [("code", "postal_code")]),
        (
            "location",
            [
                ("latitude", "latitude"),
                ("longitude", "longitude"),
                ("accuracy_radius", "accuracy_radius"),
                ("time_zone", "time_zone"),
            ]
        ),
    ];

    public static void Write(in Summary summary, bool withCity, Workspace workspace, ByteBuffer output)
    {
        var view = withCity ? View.WebServiceCity : View.WebServiceCountry;
        summary.PlaceDatabase!.Render(view, summary.PlaceOffset, Language.English, workspace, output);
        WebServiceTraits.Write(summary, output);
        output.Append('}');
        if (summary[SummaryFields.Custom] is { IsEmpty: false } custom)
            output.Append(SummaryFields.Custom.JsonStart).Append(custom);
        output.Append('}');
    }

    /// <summary>Appends the part that is cached.</summary>
    public static void RenderRecord(
        MmdbReader reader,
        long offset,
        bool withCity,
        Workspace workspace,
        ByteBuffer output
    )
    {
        var record = reader.ValueAt(offset);
        var json = workspace.JsonWriterFor(output);
        json.WriteStartObject();
        var isNested = CountryParts.Concat(CityParts).Any(part => record[part].Kind == MmdbKind.Map);
        if (isNested)
        {
            CopyMembers(record, json, part => part is not ("traits" or "custom") && IsWanted(part));
        }
        else
        {
            var rendered = new ByteBuffer();
            workspace.Reader.Render(reader, offset, Language.English, isOverride: false, rendered);
            foreach (var (part, members) in Nesting.Where(each => IsWanted(each.Part)))
                WritePart(new(rendered.Span), part, members, json);
        }

        json.WriteStartObject("traits");
        if (record["traits"] is { Kind: MmdbKind.Map } traits)
            CopyMembers(traits, json, _ => true);
        json.Flush();
        if (output.Span[^1] != '{')
            output.Append(',');

        bool IsWanted(string part) => withCity || !CityParts.Contains(part);
    }

    private static void CopyMembers(MmdbValue map, Utf8JsonWriter json, Func<string, bool> keep)
    {
        foreach (var (key, value) in map.EnumerateMap())
        {
            var name = key.GetString();
            if (!keep(name) || WebServiceTraits.Keys.Contains(name))
                continue;
            json.WritePropertyName(name);
            value.WriteTo(json);
        }
    }

    private static void WritePart(
        RenderedRecord flat,
        string part,
        (string Key, string Field)[] members,
        Utf8JsonWriter json
    )
    {
        var text = new ByteBuffer();
        foreach (var (key, field) in members)
        {
            var value = flat[SummaryFields.Named(field)];
            if (value.IsEmpty)
                continue;

            text.Append(text.Length == 0 ? '{' : ',').AppendJsonString(key).Append(':');
            if (key == "names")
                text.Append("{\"en\":"u8).Append(value).Append('}');
            else
                text.Append(value);
        }

        if (text.Length == 0)
            return;
        text.Append('}');
        json.WritePropertyName(part);
        json.WriteRawValue(part == "subdivisions" ? $"[{text}]" : text.ToString());
    }
}
