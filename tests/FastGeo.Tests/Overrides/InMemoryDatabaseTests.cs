using CsCheck;
using FastGeo.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Overrides;

/// <summary>A table is served from a tree whose long chains are not stored. It must answer as its file would.</summary>
public sealed class InMemoryDatabaseTests
{
    // IPv4, an address that stands for IPv4, 6to4, and plain IPv6. Networks near these nest in and part from each other.
    private static readonly UInt128[] Origins =
    [
        0x0A00_0000,
        0xFFFF_0A00_0000,
        (UInt128)0x2002_0A00 << 96,
        (UInt128)0x2A01 << 112,
    ];

    private static readonly Gen<UInt128> Address = Gen.Select(
        Gen.Int[0, Origins.Length - 1],
        Gen.Int[0, 127],
        Gen.UInt[0, 9],
        (origin, shift, bits) => Origins[origin] ^ ((UInt128)bits << shift)
    );

    [Fact]
    public void Lookups_and_networks_are_those_of_the_written_file() =>
        Gen.Select(Address, Gen.Int[0, 127], Gen.Int[0, 2])
            .Array[0, 12]
            .Sample(
                rows =>
                {
                    var writer = new MmdbWriter("Test");
                    foreach (var (number, hostBits, record) in rows)
                    {
                        var range = AddressRange.Of(
                            AddressBits.ToAddress(number, isIPv6: true),
                            128 - (hostBits * hostBits / 128)
                        );
                        writer.Insert(
                            AddressBits.ToAddress(range.First, isIPv6: true),
                            AddressBits.ToAddress(range.Last, isIPv6: true),
                            $"{record}"
                        );
                    }

                    using var inMemory = writer.ToReader();
                    using var bytes = new MemoryStream();
                    writer.WriteTo(bytes);
                    using var file = MmdbReader.Open(bytes.ToArray());
                    file.Verify();

                    Assert.Equal(
                        file.Networks(includeAliases: true).Select(Describe),
                        inMemory.Networks(includeAliases: true).Select(Describe)
                    );
                    var keyPaths = rows.SelectMany(row => new[] { row.Item1, row.Item1 ^ (UInt128.One << row.Item2) });
                    var addresses = keyPaths.Select(number => AddressBits.ToAddress(number, number > uint.MaxValue));
                    Assert.All(addresses, each =>
                        Assert.Equal(Describe(file.Lookup(each)), Describe(inMemory.Lookup(each)))
                    );
                },
                iter: 500
            );

    [Fact]
    public void A_lone_IPv6_address_takes_a_few_nodes()
    {
        var writer = new MmdbWriter("Test");
        var random = new Random(1);
        for (var i = 0; i < 10_000; i++)
        {
            var address = AddressBits.ToAddress(
                new((ulong)random.NextInt64(), (ulong)random.NextInt64()),
                isIPv6: true
            );
            writer.Insert(address, address, "x");
        }

        using var reader = writer.ToReader();
        Assert.Equal(10_000, reader.Networks().Count());
        Assert.InRange(reader.Metadata.NodeCount, 10_000, 20_000);
    }

    private static string Describe(MmdbResult result) =>
        $"{result.Address}/{result.PrefixLength} {(result.Found ? result.Record.GetString() : "none")}";
}
