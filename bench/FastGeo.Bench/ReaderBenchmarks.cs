using System.Net;
using System.Text;
using FastGeo.Mmdb;
using FastGeo.Peers;
using MaxMind.Db;

namespace FastGeo.Bench;

/// <summary>The library. MaxMind.Db is at its best: in memory, with addresses parsed beforehand, and types that name only what is read.</summary>
public class ReaderBenchmarks
{
    private static readonly MmdbPath CountryCodePath = MmdbPath.Parse("country.iso_code");

    private MmdbReader _ours = null!;
    private Reader _theirs = null!;
    private LibMaxMindDb _peer = null!;
    private MmdbBinding<CountryRecord> _countries = null!;
    private MmdbBinding<CityRecord> _cities = null!, _cachedCities = null!;
    private MmdbAddress[] _addresses = [];
    private IPAddress[] _parsed = [];
    private byte[][] _texts = [];

    [Params(4, 6)]
    public int Family { get; set; }

    [GlobalSetup]
    public void Open()
    {
        var texts = Family == 4 ? IPv4() : IPv6();
        (_ours, _theirs, _peer) = (MmdbReader.Open(Database, MmdbMode.Snapshot), new(Database, FileAccessMode.Memory), new(texts));
        (_countries, _cities, _cachedCities) = (_ours.Bind<CountryRecord>(), _ours.Bind<CityRecord>(), _ours.Bind<CityRecord>(new() { CacheSize = 1 << 20 }));
        (_parsed, _texts) = (Array.ConvertAll(texts, IPAddress.Parse), Array.ConvertAll(texts, Encoding.ASCII.GetBytes));
        _addresses = Array.ConvertAll(_parsed, address => new MmdbAddress(address));
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long Walk()
    {
        long sum = 0;
        foreach (var address in _addresses)
            sum += _ours.Lookup(address).Offset;
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long WalkLibMaxMindDb() => _peer.Pass(LibMaxMindDb.Walk);

    [Benchmark(OperationsPerInvoke = Count)]
    public long CountryCode()
    {
        Span<byte> code = stackalloc byte[8];
        long sum = 0;
        foreach (var address in _addresses)
            sum += _ours.Lookup(address).Record[CountryCodePath].TryCopyString(code, out var length) ? length : 0;
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long CountryCodeLibMaxMindDb() => _peer.Pass(LibMaxMindDb.CountryCode);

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
    public int Parse() => _texts.Count(text => MmdbAddress.TryParse(text, out _, out _));

    [Benchmark(OperationsPerInvoke = Count)]
    public int ParseIPAddress() => _texts.Count(text => IPAddress.TryParse(text, out _));

    // Both list from the start of the file whatever the family, as MaxMind.Db cannot start elsewhere.
    [Benchmark(OperationsPerInvoke = Count)]
    public int Networks() => _ours.Bind<CountryRecord>(new() { CacheSize = 16384 }).Networks().Take(Count).Count();

    [Benchmark(OperationsPerInvoke = Count)]
    public int NetworksMaxMindDb() => _theirs.FindAll<CountryRecord>().Take(Count).Count();

    [method: Constructor]
    internal sealed record CountryRecord([MapKey("country")] Code? Country);

    [method: Constructor]
    internal sealed record Code([MapKey("iso_code")] string? IsoCode);
}
