using System.Globalization;
using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Databases;

/// <summary>A full-size City database, which may not be redistributed, against MaxMind.Db.</summary>
public sealed class RealDatabaseTests : Site
{
    private static readonly (string Field, string Path)[] Fields =
    [
        ("continent_code", "continent.code"),
        ("continent", "continent.names.en"),
        ("country_code", "country.iso_code"),
        ("country", "country.names.en"),
        ("in_european_union", "country.is_in_european_union"),
        ("registered_country_code", "registered_country.iso_code"),
        ("region_code", "subdivisions.0.iso_code"),
        ("region", "subdivisions.0.names.en"),
        ("city", "city.names.en"),
        ("postal_code", "postal.code"),
        ("latitude", "location.latitude"),
        ("longitude", "location.longitude"),
        ("accuracy_radius", "location.accuracy_radius"),
        ("time_zone", "location.time_zone"),
        ("is_anycast", "traits.is_anycast"),
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_hundred_thousand_addresses_over_HTTP_equal_MaxMind_Dbs_answers_cold_and_warm(bool gzipped)
    {
        var path = Needs.Variable("FASTGEO_CITY_DB", "a GeoLite2-City.mmdb");
        using var theirs = new MaxMind.Db.Reader(path);
        var expected = Addresses(path)
            .Select(address => (Address: address, Summary: Expected(theirs, address)))
            .ToList();
        Assert.InRange(expected.Count(each => each.Summary is not null), 80_000, 99_999);

        var server = ServeWith(
            "--db",
            gzipped ? Folder.Write("real.mmdb.gz", Packing.Gzip(File.ReadAllBytes(path))) : path
        );
        using var wire = new Wire(server.Url.Port);
        foreach (var (address, summary) in expected.Concat(expected))
        {
            var answer = wire.Ask($"GET /v1/lookup/{address}");
            var members = answer.Json.AsObject().Select(member => $"{member.Key}={member.Value}");
            Assert.Equal(summary, answer.Status == 404 ? null : string.Join('|', members));
        }

        Assert.True(server.Metric("cache_hits") > expected.Count * 0.8);
    }

    // Half are IPv4 from anywhere; half are IPv6 in or beside the file's own networks, since random IPv6 is nearly all
    // empty.
    private static List<IPAddress> Addresses(string path)
    {
        var random = new Random(1);
        using var reader = MmdbReader.Open(path);
        var networks = reader.Networks(IPNetwork.Parse("2000::/3")).Select(network => network.Address).ToArray();
        List<IPAddress> addresses = [];
        for (var i = 0; i < 100_000; i++)
        {
            var isIPv4 = i % 2 == 0;
            var bytes = isIPv4 ? new byte[4] : networks[random.Next(networks.Length)].ToIPAddress().GetAddressBytes();
            var bytesKept = isIPv4 ? 0 : random.Next(4, 16);
            random.NextBytes(bytes.AsSpan(bytesKept));
            addresses.Add(new(bytes));
        }

        return addresses;
    }

    private static string? Expected(MaxMind.Db.Reader reader, IPAddress address)
    {
        if (reader.Find<Map>(address, out var prefixLength) is not { } record)
            return null;
        var members =
            from each in Fields
            let value = each.Path.Split('.').Aggregate<string, object?>(record, Step)
            where value is not (null or false or "")
            select $"|{each.Field}={(value is true ? "true" : Convert.ToString(value, CultureInfo.InvariantCulture))}";
        return $"ip={address}|network={new IPNetwork(address, prefixLength)}{string.Concat(members)}";

        static object? Step(object? parent, string key) =>
            parent is List<object> list ? list[0] : (parent as Map)?.GetValueOrDefault(key);
    }
}
