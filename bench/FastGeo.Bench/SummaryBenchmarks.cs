using System.Collections.Concurrent;
using System.Net;
using System.Text;
using FastGeo.Bulk;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;
using FastGeo.Testing;
using nietras.SeparatedValues;

namespace FastGeo.Bench;

/// <summary>From an address to the bytes of its summary, as the server makes them.</summary>
public class SummaryBenchmarks : LookupBenchmarks
{
    private const long Budget = 64 << 20;

    private DatabaseSet _warm = null!;
    private DatabaseSet _cold = null!;
    private DatabaseSet _small = null!;
    private Lazy<DatabaseSet> _withAsn = null!;

    [GlobalSetup]
    public void Open()
    {
        OpenWorkload();
        _warm = new([new("city", Ours, Budget)]);
        _cold = new([new("city", Ours, cacheBudget: 0)]);
        _small = new([new("city", Ours, 2 << 20)]);
        _withAsn = new(() => new([new("city", Ours, Budget / 2), new("asn", SyntheticAsn(Ours), Budget / 2)]));
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public long Warm() => Pass(_warm, 0, Count);

    [Benchmark(OperationsPerInvoke = Count)]
    public long WarmWithAsn() => Pass(_withAsn.Value, 0, Count);

    /// <summary>
    /// Each thread makes many passes over the whole list, starting from its own place, so that starting it does not
    /// count.
    /// </summary>
    /// <remarks>
    /// The passes are handed out one at a time. In <c>Parallel.For</c>'s larger lots, one thread would finish early and
    /// idle.
    /// </remarks>
    [Benchmark(OperationsPerInvoke = 16 * Count)]
    public void WarmAllThreads() =>
        Parallel.ForEach(
            Partitioner.Create(0, 16, 1),
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            pass =>
            {
                Pass(_warm, pass.Item1 * Count / 16, Count);
                Pass(_warm, 0, pass.Item1 * Count / 16);
            }
        );

    [Benchmark(OperationsPerInvoke = Count)]
    public long LibMaxMindDb() => Peer.Pass(Measuring.LibMaxMindDb.Summary);

    /// <summary>With no cache at all, so every lookup decodes its record.</summary>
    [Benchmark(OperationsPerInvoke = Count)]
    public long Cold() => Pass(_cold, 0, Count);

    [Benchmark(OperationsPerInvoke = Count)]
    public long SmallCache() => Pass(_small, 0, Count);

    [Benchmark(OperationsPerInvoke = Count)]
    public void Csv()
    {
        var output = new ByteBuffer();
        var answers = new AnswerWriter(_warm, Language.English, default, AnswerFormat.Csv, new(), new(), output);
        foreach (var text in Texts)
        {
            output.Clear();
            answers.Add(text);
        }
    }

    /// <summary>The same rows through Sep, which works in UTF-16, and without the guard against formulas.</summary>
    [Benchmark(OperationsPerInvoke = Count)]
    public void CsvSep()
    {
        using var csv = Sep.New(',')
            .Writer(options => options with { Escape = true, WriteHeader = false })
            .To(Stream.Null);
        var workspace = new Workspace();
        var cell = new char[4096];
        var columns = FieldList.DefaultColumns;
        foreach (var text in Texts)
        {
            _ = MmdbAddress.TryParse(text, out var address, out _);
            _warm.Summarize(address, Language.English, workspace, out var summary);
            using var row = csv.NewRow();
            for (var i = 0; i < columns.Count; i++)
            {
                var value = Escaping.Unquote(summary[columns[i]], workspace.Scratch);
                var length = Encoding.UTF8.GetChars(value, cell);
                row[i].Set(cell.AsSpan(0, length));
            }
        }
    }

    // About the size of a real ASN file: every tenth network of the City file, widened to a routable prefix, among
    // 75,000 systems.
    private static MmdbReader SyntheticAsn(MmdbReader city)
    {
        var systems = Enumerable
            .Range(1, 75_000)
            .Select(number => new Dictionary<string, object>
            {
                ["autonomous_system_number"] = (uint)number,
                ["autonomous_system_organization"] = $"Example Networks {number}",
            })
            .ToArray();
        var writer = new DatabaseWriter().Add("0.0.0.0/1", systems[0]).Add("128.0.0.0/1", systems[1]);
        var random = new Random(1);
        foreach (var network in city.Networks().Where((_, index) => index % 10 == 0))
        {
            var length = Math.Min(network.PrefixLength, network.Address.IsIPv6 ? 48 : 24);
            writer.Add(
                new IPNetwork(network.Address.Mask(length).ToIPAddress(), length),
                systems[random.Next(systems.Length)]
            );
        }

        return MmdbReader.Open(new MemoryStream(writer.ToBytes()));
    }

    private long Pass(DatabaseSet databases, int from, int to)
    {
        var workspace = new Workspace();
        var output = new ByteBuffer();
        long bytes = 0;
        foreach (var address in Addresses.AsSpan(from..to))
        {
            output.Clear();
            databases.Summarize(address, Language.English, workspace, out var summary);
            summary.WriteJson(default, output);
            bytes += output.Length;
        }

        return bytes;
    }
}
