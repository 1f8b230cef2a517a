using System.Net;
using FastGeo.Mmdb;
using FastGeo.Peers;
using MaxMind.Db;

namespace FastGeo.Bench;

/// <summary>
/// The library. MaxMind.Db is at its best: in memory, with addresses parsed beforehand, and types that name only what
/// is read.
/// </summary>
public class ReaderBenchmarks : LookupBenchmarks, IDisposable
{
    private static readonly MmdbPath CountryCodePath = MmdbPath.Parse("country.iso_code");

    private Reader _theirs = null!;
    private MmdbBinding<CountryRecord> _countries = null!;
    private MmdbBinding<CityRecord> _cities = null!;
    private MmdbBinding<CityRecord> _cachedCities = null!;
    private IPAddress[] _parsed = [];

    [GlobalSetup]
    public void Open()
    {
        OpenWorkload();
        _theirs = new(Database, FileAccessMode.Memory);
        _parsed = Array.ConvertAll(Addresses, address => address.ToIPAddress());
        _countries = Ours.Bind<CountryRecord>();
        _cities = Ours.Bind<CityRecord>();
        _cachedCities = Ours.Bind<CityRecord>(new() { CacheSize = 1 << 20 });
    }

    public void Dispose()
    {
        _theirs?.Dispose();
        GC.SuppressFinalize(this);
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long Walk()
    {
        long sum = 0;
        foreach (var address in Addresses)
            sum += Ours.Lookup(address).Offset;
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long WalkLibMaxMindDb() => Peer.Pass(LibMaxMindDb.Walk);

    [Benchmark(OperationsPerInvoke = Count)]
    public long CountryCode()
    {
        Span<byte> code = stackalloc byte[8];
        long sum = 0;
        foreach (var address in Addresses)
            sum += Ours.Lookup(address).Record[CountryCodePath].TryCopyString(code, out var length) ? length : 0;
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long CountryCodeLibMaxMindDb() => Peer.Pass(LibMaxMindDb.CountryCode);

    [Benchmark(OperationsPerInvoke = Count)]
    public int CountryCodeBound() => _parsed.Count(address => _countries.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int CountryCodeMaxMindDb() => _parsed.Count(address => _theirs.Find<CountryRecord>(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int Typed() => _parsed.Count(address => _cities.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TypedCached() => _parsed.Count(address => _cachedCities.Find(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int TypedMaxMindDb() => _parsed.Count(address => _theirs.Find<CityRecord>(address) is not null);

    [Benchmark(OperationsPerInvoke = Count)]
    public int Parse() => Texts.Count(text => MmdbAddress.TryParse(text, out _, out _));

    [Benchmark(OperationsPerInvoke = Count)]
    public int ParseIPAddress() => Texts.Count(text => IPAddress.TryParse(text, out _));

    // Both list from the start of the file whatever the family, as MaxMind.Db cannot start elsewhere.
    [Benchmark(OperationsPerInvoke = Count)]
    public int Networks() => Ours.Bind<CountryRecord>(new() { CacheSize = 16384 }).Networks().Take(Count).Count();

    [Benchmark(OperationsPerInvoke = Count)]
    public int NetworksMaxMindDb() => _theirs.FindAll<CountryRecord>().Take(Count).Count();

    [method: Constructor]
    internal sealed record CountryRecord([MapKey("country")] Code? Country);

    [method: Constructor]
    internal sealed record Code([MapKey("iso_code")] string? IsoCode);
}
