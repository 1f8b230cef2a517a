using System.Net;
using FastGeo.Mmdb;

namespace FastGeo.Bench;

/// <summary>The reader without typed records.</summary>
public class ReaderBenchmarks : LookupBenchmarks
{
    private static readonly MmdbPath CountryCodePath = MmdbPath.Parse("country.iso_code");

    [GlobalSetup]
    public void Open() => OpenWorkload();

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
    public int Parse() => Texts.Count(text => MmdbAddress.TryParse(text, out _, out _));

    [Benchmark(OperationsPerInvoke = Count)]
    public int ParseIPAddress() => Texts.Count(text => IPAddress.TryParse(text, out _));
}
