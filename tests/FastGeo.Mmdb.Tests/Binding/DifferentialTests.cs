using System.Net;
using CsCheck;
using FastGeo.Mmdb.Models;
using MaxMind.Db;
using MaxMind.GeoIP2.Responses;

namespace FastGeo.Mmdb.Tests.Binding;

/// <summary>
/// Holds both decoders to MaxMind.Db's public reader: the same objects, and an error for the same values.
/// </summary>
public sealed class DifferentialTests
{
    private static readonly IPAddress Address = IPAddress.Parse("1.2.3.4");

    private static readonly Gen<object> Texts = Gen.OneOf<object>("", "Oslo", "Zürich", "東京", new string('x', 300));
    private static readonly Gen<object> Numbers = Gen.UInt.Select(number => (object)number);

    // For each key that a model has, the values of the type that it expects.
    private static readonly Dictionary<string, Gen<object>> Flat = new()
    {
        ["text"] = Texts,
        ["größe_with_a_long_name"] = Texts,
        ["größe_with_a_long_game"] = Numbers,
        ["bytes"] = Gen.Byte.Array[0, 4].Select(bytes => (object)bytes),
        ["flag"] = Gen.Bool.Select(flag => (object)flag),
        ["double"] = Gen.Double.Select(number => (object)number),
        ["float"] = Gen.Float.Select(number => (object)number),
        ["uint16"] = Gen.UShort.Select(number => (object)number),
        ["int32"] = Gen.Int.Select(number => (object)number),
        ["uint32"] = Numbers,
        ["uint64"] = Gen.ULong.Select(number => (object)number),
        ["uint128"] = Gen.Select(Gen.ULong, Gen.ULong, (high, low) => (object)new UInt128(high, low)),
        ["texts"] = ListOf(Texts),
        ["numbers"] = ListOf(Numbers),
        ["names"] = MapOf(Texts),
        ["counts"] = MapOf(Numbers),
        ["lists"] = MapOf(ListOf(Texts)),
    };

    public static MatrixTheoryData<Type, string> Models =>
        new(
            [
                typeof(Scalars),
                typeof(Collections),
                typeof(UnusualCollections),
                typeof(OldStyle),
                typeof(Leaf),
                typeof(Derived),
                typeof(Located),
                typeof(Nested),
                typeof(Guarded),
            ],
            ["generated", "reflection"]
        );

    public static TheoryData<string, Type> Responses =>
        new()
        {
            { "GeoIP2-City-Test", typeof(CityResponse) },
            { "GeoLite2-City-Test", typeof(CityResponse) },
            { "GeoIP2-Country-Test", typeof(CountryResponse) },
            { "GeoIP2-City-Test", typeof(EnterpriseResponse) },
            { "GeoLite2-ASN-Test", typeof(AsnResponse) },
            { "GeoIP2-ISP-Test", typeof(IspResponse) },
            { "GeoIP2-Domain-Test", typeof(DomainResponse) },
            { "GeoIP2-Connection-Type-Test", typeof(ConnectionTypeResponse) },
            { "GeoIP2-Anonymous-IP-Test", typeof(AnonymousIPResponse) },
            { "GeoIP-Anonymous-Plus-Test", typeof(AnonymousPlusResponse) },
            { "MaxMind-DB-test-decoder", typeof(Dictionary<string, object>) },
            { "MaxMind-DB-string-value-entries", typeof(string) },
        };

    [Theory]
    [MemberData(nameof(Models))]
    public void A_model_gets_what_MaxMind_Db_gives_it(Type model, string decoder) =>
        AssertAgreesOn(RecordOf(depth: 2), Binder.For(model, decoder));

    [Theory]
    [InlineData(typeof(string), "text")]
    [InlineData(typeof(byte[]), "bytes")]
    [InlineData(typeof(object), "lists")]
    [InlineData(typeof(IComparable), "uint32")]
    [InlineData(typeof(List<string>), "texts")]
    [InlineData(typeof(ICollection<long>), "numbers")]
    [InlineData(typeof(Dictionary<string, string>), "names")]
    [InlineData(typeof(IDictionary<string, object>), "counts")]
    public void A_record_that_is_text_or_a_collection_is_decoded_as_MaxMind_Db_does(Type root, string key) =>
        AssertAgreesOn(Gen.Frequency((4, Flat[key]), (1, Gen.OneOf([.. Flat.Values]))), Binder.For(root));

    [Theory]
    [MemberData(nameof(Responses))]
    public void Every_record_of_the_public_databases_gives_the_same_response(string name, Type response)
    {
        var path = Path.Join(PublicFiles.In(PublicFiles.Databases), "databases", $"{name}.mmdb");
        using var theirs = new Reader(path);
        using var ours = MmdbReader.Open(path);
        var binder = Binder.For(response);
        var addresses = ours.Networks().Select(each => each.Network.BaseAddress).ToList();
        Assert.NotEmpty(addresses);
        Assert.All(addresses, address =>
            Assert.Equal(Binder.Show(binder.Find(theirs, address)), Binder.Show(binder.Find(ours, address)))
        );
    }

    // Naming these types in a call gives them a generated decoder, or else leaves them to reflection.
    [Fact]
    public void A_precompiled_model_gets_its_internal_members_too()
    {
        var record = new Map
        {
            ["network_last_seen"] = "2025-04-14",
            ["city"] = new Map { ["names"] = new Map { ["en"] = "Oslo" } },
        };
        using var reader = MmdbReader.Open(new DatabaseWriter().Add("1.0.0.0/8", record).ToBytes());
        MmdbBindingOptions options = new() { Inject = new Map { ["locales"] = new List<string> { "en" } } };
        Assert.Equal(new DateOnly(2025, 4, 14), reader.Bind<AnonymousPlusResponse>().Find(Address)!.NetworkLastSeen);

        var city = reader.Bind<CityResponse>(options).Find(Address)!;
        Assert.Equal(
            ("Oslo", "1.2.3.4", "1.0.0.0/8"),
            (city.City.Name, city.Traits.IPAddress, $"{city.Traits.Network}")
        );
    }

    private static Gen<object> ListOf(Gen<object> items) => items.List[0, 3].Select(list => (object)list);

    private static Gen<object> MapOf(Gen<object> values) =>
        values
            .List[0, 3]
            .Select(list => (object)list.Index().ToDictionary(each => $"key{each.Index}", each => each.Item));

    // Most values are of the type that the models expect, and a few are of any other.
    private static Gen<object> RecordOf(int depth)
    {
        var expected = new Dictionary<string, Gen<object>>(Flat);
        if (depth > 0)
        {
            expected["part"] = RecordOf(depth - 1);
            expected["parts"] = ListOf(RecordOf(depth - 1));
        }

        var any = expected["any"] = Gen.OneOf([.. expected.Values]);
        var entry = Gen.OneOf(expected.Keys.ToArray())
            .SelectMany(key => Gen.Frequency((9, expected[key]), (1, any)).Select(value => (Key: key, Value: value)));
        return entry.List[0, 20].Select(entries => (object)entries.DistinctBy(each => each.Key).ToDictionary());
    }

    private static void AssertAgreesOn(Gen<object> records, Binder binder)
    {
        var (decoded, refused) = (0, 0);
        Seeded.Check(Gen.Select(records, Gen.Bool), count: 1500, input =>
        {
            var (record, usesPointers) = input;
            var file = new DatabaseWriter { Data = new(usesPointers) }
                .Add("1.0.0.0/8", record)
                .ToBytes();
            using var theirs = new Reader(new MemoryStream(file));
            using var ours = MmdbReader.Open(file);

            object? expected = null;
            if (Record.Exception(() => expected = binder.Find(theirs, Address)) is null)
            {
                Assert.Equal(Binder.Show(expected), Binder.Show(binder.Find(ours, Address)));
                Interlocked.Increment(ref decoded);
            }
            else
            {
                Assert.Throws<MmdbTypeException>(() => binder.Find(ours, Address));
                Interlocked.Increment(ref refused);
            }
        });
        Assert.True(decoded > refused / 10, $"Only {decoded} records fitted the type, and {refused} did not.");
    }
}
