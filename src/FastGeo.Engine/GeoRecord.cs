using System.Collections.ObjectModel;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Fields;

namespace FastGeo;

/// <summary>
/// What is known about one address: the server's summary. It is immutable. An unknown value is null, and an unknown
/// flag is false.
/// </summary>
/// <remarks>
/// The record stores the summary as UTF-8 JSON. Each property decodes only its own field, on every read.
/// </remarks>
[JsonConverter(typeof(GeoRecordJsonConverter))]
public sealed class GeoRecord
{
    private readonly byte[] _json;

    // Where the standard fields end. The user's own fields follow, and may have the same names.
    private readonly int _customStart;

    /// <param name="json">
    /// A summary with no spaces, which starts with the address and ends with any custom fields.
    /// </param>
    internal GeoRecord(byte[] json)
    {
        _json = json;
        _customStart = json is [.., (byte)'}', (byte)'}'] ? json.IndexOf(SummaryFields.Custom.JsonStart) : json.Length;
    }

    /// <summary>The address that was looked up. <c>::ffff:1.2.3.4</c> is given as <c>1.2.3.4</c>.</summary>
    public IPAddress Ip => IPAddress.Parse(Text("{\"ip\":"u8)!);

    /// <summary>The network that contains the address. Every address in that network has the same data.</summary>
    public IPNetwork Network => IPNetwork.Parse(Text(",\"network\":"u8)!);

    /// <summary>The continent's two letters, such as <c>EU</c>.</summary>
    public string? ContinentCode => Text(",\"continent_code\":"u8);

    /// <summary>The continent's name.</summary>
    public string? Continent => Text(",\"continent\":"u8);

    /// <summary>The country's ISO 3166-1 code, such as <c>SE</c>.</summary>
    public string? CountryCode => Text(",\"country_code\":"u8);

    /// <summary>The country's name.</summary>
    public string? Country => Text(",\"country\":"u8);

    /// <summary>Whether the country is in the European Union.</summary>
    public bool InEuropeanUnion => Flag(",\"in_european_union\":"u8);

    /// <summary>The country in which the network is registered, which may differ from where it is used.</summary>
    public string? RegisteredCountryCode => Text(",\"registered_country_code\":"u8);

    /// <summary>The largest subdivision's ISO 3166-2 code, without the country.</summary>
    public string? RegionCode => Text(",\"region_code\":"u8);

    /// <summary>The largest subdivision's name.</summary>
    public string? Region => Text(",\"region\":"u8);

    /// <summary>The city's name.</summary>
    public string? City => Text(",\"city\":"u8);

    /// <summary>The postal code.</summary>
    public string? PostalCode => Text(",\"postal_code\":"u8);

    /// <summary>The approximate latitude, in degrees.</summary>
    public double? Latitude => Number<double>(",\"latitude\":"u8);

    /// <summary>The approximate longitude, in degrees.</summary>
    public double? Longitude => Number<double>(",\"longitude\":"u8);

    /// <summary>How far from the coordinates the address is likely to be at most, in kilometres.</summary>
    public long? AccuracyRadius => Number<long>(",\"accuracy_radius\":"u8);

    /// <summary>The IANA time zone, such as <c>Europe/Stockholm</c>.</summary>
    public string? TimeZone => Text(",\"time_zone\":"u8);

    /// <summary>The number of the autonomous system that announces the network.</summary>
    public long? Asn => Number<long>(",\"asn\":"u8);

    /// <summary>The organization that runs the autonomous system.</summary>
    public string? AsOrganization => Text(",\"as_organization\":"u8);

    /// <summary>The Internet service provider.</summary>
    public string? Isp => Text(",\"isp\":"u8);

    /// <summary>The kind of connection, such as <c>Cellular</c>.</summary>
    public string? ConnectionType => Text(",\"connection_type\":"u8);

    /// <summary>Whether the address is known to belong to a VPN.</summary>
    public bool IsVpn => Flag(",\"is_vpn\":"u8);

    /// <summary>Whether the address is known to be a Tor exit node.</summary>
    public bool IsTor => Flag(",\"is_tor\":"u8);

    /// <summary>Whether the address is known to be a public or residential proxy.</summary>
    public bool IsProxy => Flag(",\"is_proxy\":"u8);

    /// <summary>Whether the address is known to be a privacy relay, such as iCloud Private Relay.</summary>
    public bool IsRelay => Flag(",\"is_relay\":"u8);

    /// <summary>Whether the address is known to belong to a hosting provider.</summary>
    public bool IsHosting => Flag(",\"is_hosting\":"u8);

    /// <summary>Whether the network is known to be anycast.</summary>
    public bool IsAnycast => Flag(",\"is_anycast\":"u8);

    /// <summary>Whether the address is known to belong to a crawler, such as a search engine's.</summary>
    public bool IsCrawler => Flag(",\"is_crawler\":"u8);

    /// <summary>
    /// The names of the lists that the address is on, in alphabetical order. It is empty if there are none.
    /// </summary>
    public IReadOnlyList<string> Lists => field ??= ReadLists();

    /// <summary>Your own fields from overrides, by their lower-case names. It is empty if there are none.</summary>
    public IReadOnlyDictionary<string, string> Custom => field ??= ReadCustom();

    internal ReadOnlyMemory<byte> Json => _json;

    /// <summary>Returns the summary as JSON, byte for byte as the server sends it.</summary>
    public override string ToString() => Encoding.UTF8.GetString(_json);

    private static string Decode(ReadOnlySpan<byte> jsonString)
    {
        var reader = new Utf8JsonReader(jsonString);
        reader.Read();
        return reader.GetString()!;
    }

    // Returns the JSON that follows a key, or an empty span if the key is absent. A plain search is safe: a key cannot
    // match inside a string value, where every quote is escaped.
    private ReadOnlySpan<byte> After(ReadOnlySpan<byte> key)
    {
        var start = _json.AsSpan(0, _customStart).IndexOf(key);
        return start < 0 ? default : _json.AsSpan(start + key.Length);
    }

    private bool Flag(ReadOnlySpan<byte> key) => !After(key).IsEmpty;

    private string? Text(ReadOnlySpan<byte> key)
    {
        var value = After(key);
        if (value.IsEmpty)
            return null;

        // Most text has no escapes, and needs no JSON reader.
        var text = value[1..];
        var end = text.IndexOfAny((byte)'"', (byte)'\\');
        return text[end] == '"' ? Encoding.UTF8.GetString(text[..end]) : Decode(value);
    }

    private T? Number<T>(ReadOnlySpan<byte> key)
        where T : struct, INumberBase<T>
    {
        var value = After(key);
        return value.IsEmpty ? null : T.Parse(value[..value.IndexOfAny(",}"u8)], CultureInfo.InvariantCulture);
    }

    private ReadOnlyCollection<string> ReadLists()
    {
        var value = After(SummaryFields.Lists.JsonStart);
        if (value.IsEmpty)
            return [];

        List<string> names = [];
        var reader = new Utf8JsonReader(value);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.String)
            names.Add(reader.GetString()!);
        return names.AsReadOnly();
    }

    private ReadOnlyDictionary<string, string> ReadCustom()
    {
        if (_customStart == _json.Length)
            return ReadOnlyDictionary<string, string>.Empty;

        Dictionary<string, string> custom = [];
        var members = new CustomFields(_json.AsSpan(_customStart + SummaryFields.Custom.JsonStart.Length));
        while (members.MoveNext())
            custom.TryAdd(Decode(members.Name), Decode(members.Value));
        return custom.AsReadOnly();
    }
}
