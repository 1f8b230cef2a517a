using CsCheck;
using FastGeo.Addresses;
using FastGeo.Networks;

namespace FastGeo.Tests.Networks;

public sealed class FoundRangesTests
{
    private static readonly Gen<UInt128> Number = Gen.Select(
        Gen.ULong,
        Gen.ULong,
        Gen.Int[0, 127],
        Gen.Int[0, 127],
        (high, low, right, left) => new UInt128(high, low) >> right << left
    );

    [Fact]
    public void Ranges_come_back_as_they_went_in_with_those_that_touch_joined() =>
        Gen.Select(Number.Array[0, 40], Gen.Int)
            .Sample(
                (cuts, seed) =>
                {
                    var random = new Random(seed);
                    var starts = cuts.Append(UInt128.Zero).Distinct().Order().ToList();
                    var all = starts.Zip(starts.Skip(1).Append(UInt128.Zero), (first, next) =>
                        new AddressRange(first, next - 1)
                    );

                    var found = new FoundRanges(isIPv6: true);
                    List<AddressRange> expected = [];
                    foreach (var range in all.Where(_ => random.Next(2) == 0))
                    {
                        found.Add(range);
                        range.AppendTo(expected);
                    }

                    Assert.Equal(expected, found.InOrder());
                    Assert.Equal(expected.Count, found.Count);
                },
                iter: 2000
            );
}
