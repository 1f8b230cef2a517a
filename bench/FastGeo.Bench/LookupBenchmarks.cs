using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Bench;

/// <summary>
/// What the benchmarks that look addresses up share: the file, libmaxminddb, and the addresses of one family.
/// </summary>
public abstract class LookupBenchmarks
{
    [Params(4, 6)]
    public int Family { get; set; }

    private protected MmdbReader Ours { get; private set; } = null!;

    private protected LibMaxMindDb Peer { get; private set; } = null!;

    private protected MmdbAddress[] Addresses { get; private set; } = [];

    private protected byte[][] Texts { get; private set; } = [];

    private protected void OpenWorkload()
    {
        var texts = Family == 4 ? IPv4() : IPv6();
        Ours = MmdbReader.Open(Database, MmdbMode.Snapshot);
        Peer = new(texts);
        Addresses = Array.ConvertAll(texts, text => MmdbAddress.Parse(text));
        Texts = Array.ConvertAll(texts, Encoding.ASCII.GetBytes);
    }
}
