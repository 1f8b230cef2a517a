using System.Text;
using FastGeo.Databases;
using FastGeo.Enrichment;
using FastGeo.Enrichment.Forms;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Enrichment;

/// <summary>Adds the country's code to an input, in the test's own process.</summary>
internal static class Enriching
{
    private static readonly DatabaseSet Databases = new([
        new("city", MmdbReader.Open(Fixtures.City().ToBytes()), cacheBudget: 0),
    ]);

    public static string Text(string input, string? column = null, InputKind? kind = null) =>
        Bytes(Encoding.UTF8.GetBytes(input), column, kind);

    public static string Bytes(byte[] input, string? column = null, InputKind? kind = null)
    {
        var queue = new RowQueue();
        var reading = Task.Run(() =>
            new InputReader(kind, column, queue).ReadAll([new("in", () => new MemoryStream(input))])
        );

        Assert.True(FieldList.TryParse("country_code"u8, out var fields));
        var output = new ByteBuffer();
        var enricher = new Enricher(
            Databases,
            Language.English,
            policy: null,
            where: null,
            new RowWriter(fields, output)
        );
        foreach (var batch in queue.Receive())
            enricher.Add(batch, afterGroup: () => { });
        reading.GetAwaiter().GetResult();
        return output.ToString();
    }
}
