using FastGeo.Databases;
using FastGeo.Formatting;

namespace FastGeo.Tests.Databases;

public sealed class RecordCacheTests
{
    [Fact]
    public void A_cache_far_too_small_for_its_threads_never_gives_a_wrong_or_torn_entry()
    {
        const int Budget = 32 * 1024;
        var cache = new RecordCache(Budget);
        long hits = 0;
        Parallel.For(0, 4, seed =>
        {
            var random = new Random(seed);
            var output = new ByteBuffer();
            for (var i = 0; i < 500_000; i++)
            {
                output.Clear();
                var key = random.Next(1, 256);
                if (!cache.TryRead((ulong)key, output))
                {
                    cache.Offer((ulong)key, Enumerable.Repeat((byte)key, 3 * key).ToArray());
                    continue;
                }

                Assert.True(output.Length == 3 * key && !output.Span.ContainsAnyExcept((byte)key));
                Interlocked.Increment(ref hits);
            }
        });
        Assert.InRange(hits, 200_000, 1_500_000);
        Assert.InRange(cache.Bytes, Budget / 2, Budget);
    }
}
