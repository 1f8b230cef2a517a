// The program that check-packages builds against the packed reader, outside the checkout. It prints one line.
using System.Net;
using FastGeo.Mmdb;
using MaxMind.Db;
using MaxMind.GeoIP2.Responses;
using Map = System.Collections.Generic.Dictionary<string, object>;

var writer = new MmdbWriter("Test");
writer.Insert(
    IPNetwork.Parse("8.8.0.0/16"),
    new Map
    {
        ["country_code"] = "US",
        ["city"] = Named("Denver"),
        ["country"] = Named("America"),
        ["subdivisions"] = new List<object> { Named("Colorado") },
        ["network_last_seen"] = "2025-04-14",
        ["ports"] = new List<object> { (ushort)53 },
        ["tags"] = new List<object> { "dns" },
        ["weights"] = new Map { ["a"] = 2.0 },
    }
);
using (var file = File.Create("records.mmdb"))
    writer.WriteTo(file);

var options = new MmdbBindingOptions
{
    CacheSize = 64,
    Inject = new Map { ["locales"] = new List<string> { "en" } },
};
var lines = Enum.GetValues<MmdbMode>().Select(Describe).Distinct();
Console.WriteLine(string.Join('\n', lines));

string Describe(MmdbMode mode)
{
    using var db = MmdbReader.Open("records.mmdb", mode);
    var located = db.Bind<Located>(options);
    var plain = db.Bind<Plain>(options);
    object?[] results =
    [
        db.Lookup("8.8.8.8").Record["country_code"],
        // Generated decoders.
        located.Find("8.8.8.8")!.Address,
        located.Find("8.8.4.4")!.Address,
        plain.Find("8.8.8.8")!.Code,
        ReferenceEquals(plain.Find("8.8.8.8"), plain.Find("8.8.4.4")),
        db.Bind<Map>().Find("8.8.8.8")!["country_code"],
        db.Bind<CountryResponse>(options).Find("8.8.8.8")!.Country.Name,
        // Reflection, for precompiled models that no call names or that have internal members.
        Find<CityResponse>(db).MostSpecificSubdivision.Name,
        Find<CityResponse>(db).Traits.Network,
        db.Bind<AnonymousPlusResponse>().Find("8.8.8.8")!.NetworkLastSeen?.Year,
        Find<Models.Visit>(db),
        Find<IDictionary<string, object>>(db).Count,
    ];
    return string.Join(' ', results);
}

T Find<T>(MmdbReader db)
    where T : class => db.Bind<T>(options).Find("8.8.8.8")!;

static Map Named(string name) => new() { ["names"] = new Map { ["en"] = name } };

[method: Constructor]
internal sealed record Located([MapKey("country_code")] string Code, [Inject("ip_address")] string Address);

internal sealed class Plain
{
    [MapKey("country_code")]
    public string? Code { get; init; }
}
