using CsCheck;
using FastGeo.Formatting;

namespace FastGeo.Tests.Formatting;

public sealed class ByteBufferTests
{
    private static readonly Gen<double> Decimals = Gen.Select(
        Gen.Int[-20_000_000, 20_000_000],
        Gen.Int[0, 8],
        (digits, places) => digits / Math.Pow(10, places)
    );

    [Fact]
    public void A_coordinate_prints_as_any_other_number_does() => Seeded.Check(Decimals, 200_000, number =>
        {
            var expected = new ByteBuffer(64).AppendNumber(number).ToString();
            Assert.Equal(expected, new ByteBuffer(64).AppendCoordinate(number).ToString());
        });
}
