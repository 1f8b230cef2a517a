using System.Text;
using FastGeo.Databases;
using FastGeo.Enrichment;
using FastGeo.Enrichment.Addresses;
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

    public static string Text(string input, string? column = null, InputKind? kind = null, string? after = null) =>
        Bytes(Encoding.UTF8.GetBytes(input), new(column, after), kind);

    /// <summary>Returns what the user is told about how the input is read.</summary>
    public static List<string> Warnings(string input, string? column = null)
    {
        List<string> warnings = [];
        _ = Bytes(Encoding.UTF8.GetBytes(input), new(column, after: null), warn: warnings.Add);
        return warnings;
    }

    /// <summary>Asserts that the text outside « and » gains exactly the text inside them.</summary>
    public static void AssertGains(string marked, string? column = null, InputKind? kind = null, string? after = null)
    {
        var parts = marked.Split('«', '»');
        var input = string.Concat(parts.Where((_, index) => index % 2 == 0));
        Assert.Equal(string.Concat(parts), Text(input, column, kind, after));
    }

    public static string Bytes(
        byte[] input,
        AddressChoice? choice = null,
        InputKind? kind = null,
        Action<string>? warn = null
    )
    {
        var queue = new RowQueue();
        var reading = Task.Run(() =>
            new InputReader(kind, choice ?? new(column: null, after: null), queue, warn ?? (_ => { })).ReadAll([
                new("in", () => new MemoryStream(input)),
            ])
        );

        Assert.True(FieldList.TryParse("country_code"u8, out var fields));
        var output = new ByteBuffer();
        var enricher = new Enricher(
            Databases,
            Language.English,
            policy: null,
            where: null,
            new RowWriter(fields, RowWriter.DefaultPrefix, output)
        );
        foreach (var batch in queue.Receive())
            enricher.Add(batch, afterGroup: () => { });
        reading.GetAwaiter().GetResult();
        return output.ToString();
    }
}
