using System.Text.Json;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Fuzz;

/// <summary>
/// Database files: damage is only ever an <see cref="MmdbFormatException"/>, a file that verifies has none, and every
/// answer is JSON.
/// </summary>
internal sealed class DatabaseTarget : Target
{
    private const int MaxNetworks = 32;

    private readonly Workspace _workspace = new();

    public override IEnumerable<byte[]> Seeds =>
        [
            Fixtures.City().Alias("::ffff:0:0/96").ToBytes(),
            Fixtures.Asn().ToBytes(),
            new DatabaseWriter(4, 28).Add("128.0.0.0/2", EveryType).ToBytes(),
            new DatabaseWriter(4, 32).Add("0.0.0.0/1", Flat).ToBytes(),
            Packing.Gzip(Packing.Tar(Fixtures.Asn().ToBytes())),
        ];

    private static List<object> EveryType =>
        ["a", 1.5, 1.5f, new byte[2], (ushort)1, 1u, -1, 1UL, UInt128.One, true, "a"];

    private static Map Flat =>
        new()
        {
            ["country"] = "SE",
            ["lat"] = "1.5",
            ["lng"] = 2f,
            ["asn"] = "AS1",
            ["name"] = "a",
        };

    public override void Check(byte[] input)
    {
        var isValid = false;
        try
        {
            using var reader = MmdbReader.Open(input);
            isValid = Verifies(reader);

            var database = new Database("fuzz", reader, cacheBudget: 4096);
            RequireJson(output => database.WriteMetadata(_workspace, output));
            foreach (var network in reader.Networks().Take(MaxNetworks))
                CheckNetwork(database, network);
        }
        catch (MmdbFormatException) when (!isValid)
        {
            // The one way in which a damaged file may fail.
        }
    }

    public static bool Verifies(MmdbReader reader)
    {
        try
        {
            reader.Verify();
            return true;
        }
        catch (MmdbFormatException)
        {
            return false;
        }
    }

    private static void RequireJson(Action<ByteBuffer> write)
    {
        var output = new ByteBuffer();
        write(output);
        JsonDocument.Parse(output.Memory, new() { MaxDepth = 1024 }).Dispose();
    }

    private void CheckNetwork(Database database, MmdbResult network)
    {
        var found = database.Reader.Lookup(network.Address);
        Require(found.Offset == network.Offset && found.PrefixLength == network.PrefixLength);

        _ = network.Record.ToObject();
        RequireJson(output => database.WriteNetwork(network, _workspace, output));
        RequireJson(output => Summarize().WriteJson(default, output));
        if (Summarize().Found)
            RequireJson(output => WebServiceBody.Write(Summarize(), withCity: true, _workspace, output));

        Summary Summarize()
        {
            new DatabaseSet([database]).Summarize(network.Address, Language.English, _workspace, out var summary);
            return summary;
        }
    }
}
