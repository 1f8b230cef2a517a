using System.Text;
using CsCheck;
using FastGeo.Enrichment;

namespace FastGeo.Tests.Enrichment;

public sealed class KeyCounterTests
{
    // Some keys differ only past the bytes that an entry holds, and some fill a page.
    private static readonly Gen<string> Key = Gen.Select(
        Gen.Int[0, 3],
        Gen.String[Gen.Char["a\0\u00FF"], 0, 3],
        (kind, end) => new string('x', kind == 3 ? 400_000 : 8 * kind) + end
    );

    [Fact]
    public void The_most_frequent_come_first_and_equal_counts_in_the_order_of_their_bytes() =>
        Key.Array[0, 40]
            .Sample(keys =>
            {
                var counter = new KeyCounter();
                foreach (var key in keys)
                    counter.Add(Encoding.Latin1.GetBytes(key));

                var expected = keys.CountBy(key => key)
                    .OrderByDescending(each => each.Value)
                    .ThenBy(each => each.Key, StringComparer.Ordinal);
                Assert.Equal(
                    expected,
                    counter
                        .MostFirst()
                        .Select(each => KeyValuePair.Create(Encoding.Latin1.GetString(each.Key.Span), (int)each.Count))
                );
            });
}
