using System.Net;
using FastGeo.Mmdb;
using FastGeo.Peers;
using MaxMind.Db;
using MaxMind.GeoIP2;
using MaxMind.GeoIP2.Responses;

namespace FastGeo.Bench;

/// <summary>
/// Records as .NET objects. MaxMind.Db is at its best: in memory, with its own source generator, and with addresses
/// parsed beforehand. Except for <c>CityResponse</c>, the types name only what is read.
/// </summary>
public class RecordBenchmarks : LookupBenchmarks, IDisposable
{
    private static readonly string[] Locales = ["en"];

    private Reader _theirs = null!;
    private DatabaseReader _geoIP2 = null!;
    private GeoEngine _engine = null!;
    private MmdbBinding<CountryRecord> _countries = null!;
    private MmdbBinding<CityRecord> _cities = null!;
    private MmdbBinding<CityRecord> _cachedCities = null!;
    private MmdbBinding<object> _reflectedCities = null!;
    private MmdbBinding<CityResponse> _responses = null!;
    private readonly InjectableValues _injected = new();
    private IPAddress[] _parsed = [];

    [GlobalSetup]
    public async Task OpenAsync()
    {
        OpenWorkload();
        _theirs = new(Database, FileAccessMode.Memory);
        _geoIP2 = new(Database, FileAccessMode.Memory);
        _engine = await GeoEngine.OpenAsync(new() { Databases = { Database } });
        _injected.AddValue("locales", Locales);

        // One fixed text spares MaxMind.Db the formatting of each address, which our side does.
        _injected.AddValue("ip_address", "");
        _parsed = Array.ConvertAll(Addresses, address => address.ToIPAddress());
        _countries = Ours.Bind<CountryRecord>();
        _cities = Ours.Bind<CityRecord>();
        _cachedCities = Ours.Bind<CityRecord>(new() { CacheSize = 1 << 20 });
        _reflectedCities = ReflectedCity.Bind(Ours);
        _responses = Ours.Bind<CityResponse>(
            new() { Inject = new Dictionary<string, object> { ["locales"] = Locales } }
        );
    }

    public void Dispose()
    {
        _theirs?.Dispose();
        _geoIP2?.Dispose();
        _engine?.DisposeAsync().AsTask().Wait();
        GC.SuppressFinalize(this);
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public int CountryCodeBound() => _parsed.Count(address => _countries.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int CountryCodeMaxMindDb() => _parsed.Count(address => _theirs.Find<CountryRecord>(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int Typed() => _parsed.Count(address => _cities.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TypedCached() => _parsed.Count(address => _cachedCities.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TypedByReflection() => _parsed.Count(address => _reflectedCities.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TypedMaxMindDb() => _parsed.Count(address => _theirs.Find<CityRecord>(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int CityResponse() => _parsed.Count(address => _responses.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int CityResponseMaxMindDb() =>
        _parsed.Count(address => _theirs.Find<CityResponse>(address, _injected) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int Engine() =>
        _parsed.Sum(address => _engine.Lookup(address) is { } record ? Length(record.Country, record.City) : 0);

    [Benchmark(OperationsPerInvoke = Count)]
    public int EngineGeoIP2() =>
        _parsed.Select(_geoIP2.City).Sum(record => Length(record.Country.Name, record.City.Name));

    // Both list from the start of the file whatever the family, as MaxMind.Db cannot start elsewhere. The cache is as
    // large as the one that MaxMind.Db uses here.
    [Benchmark(OperationsPerInvoke = Count)]
    public int Networks() => Ours.Bind<CountryRecord>(new() { CacheSize = 16384 }).Networks().Take(Count).Count();

    [Benchmark(OperationsPerInvoke = Count)]
    public int NetworksMaxMindDb() => _theirs.FindAll<CountryRecord>().Take(Count).Count();

    private static int Length(string? country, string? city) => (country?.Length ?? 0) + (city?.Length ?? 0);

    [method: Constructor]
    internal sealed record CountryRecord([MapKey("country")] Code? Country);

    [method: Constructor]
    internal sealed record Code([MapKey("iso_code")] string? IsoCode);
}
