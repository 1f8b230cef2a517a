using System.Net;
using MaxMind.Db;

namespace FastGeo.Mmdb.Tests.Binding;

public sealed class BindingTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _path;

    public BindingTests()
    {
        var record = new Map
        {
            ["name"] = "Oslo",
            ["kind"] = "Cable",
            ["part"] = new Map { ["name"] = "Oslo" },
        };
        _path = new DatabaseWriter()
            .Add("1.0.0.0/24", record)
            .Add("2.0.0.0/8", record)
            .Add("3.0.0.0/8", new Map { ["name"] = 5u })
            .Save(_folder["db.mmdb"]);
    }

    internal enum Kind
    {
        Dialup,
        Cable,
    }

    public static TheoryData<string> Modes => [.. Oracle.Modes];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Modes))]
    public void Records_bind_to_constructors_and_properties_with_defaults(string mode)
    {
        using var reader = Oracle.Open(_path, mode);
        Assert.Equal(new Named("Oslo", null), reader.Bind<Named>().Find("1.0.0.1"));
        Assert.Equal(
            new Settable { Name = "Oslo", Absent = "kept" },
            reader.Bind<Settable>().Find(IPAddress.Parse("2.2.2.2"))
        );
        Assert.Null(reader.Bind<Named>().Find("4.0.0.1"));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void The_address_and_network_are_never_served_from_the_cache(string mode)
    {
        using var reader = Oracle.Open(_path, mode);
        var binding = reader.Bind<Outer>(
            new()
            {
                CacheSize = 16,
                Inject = new Map { ["tenant"] = "acme" },
            }
        );
        (string, string)[] sharingOneRecord =
        [
            ("1.0.0.1", "1.0.0.0/24"),
            ("1.0.0.2", "1.0.0.0/24"),
            ("2.2.2.2", "2.0.0.0/8"),
        ];
        foreach (var (address, network) in sharingOneRecord)
        {
            var part = binding.Find(address)!.Part;
            Assert.Equal((address, network, "acme"), (part.Address, part.Network.ToString(), part.Tenant));
        }
    }

    [Fact]
    public void The_cache_shares_one_object_among_the_networks_of_a_record()
    {
        using var reader = MmdbReader.Open(_path);
        var cached = reader.Bind<Named>(new() { CacheSize = 16 });
        var plain = reader.Bind<Named>();
        Assert.Same(cached.Find("1.0.0.1"), cached.Find("2.2.2.2"));
        Assert.NotSame(plain.Find("1.0.0.1"), plain.Find("2.2.2.2"));
        reader.Dispose();
        Assert.Throws<ObjectDisposedException>(() => cached.Find("1.0.0.1"));
    }

    [Fact]
    public void A_conversion_applies_to_a_nested_value_and_to_listed_networks()
    {
        using var reader = MmdbReader.Open(_path);
        Assert.Equal(
            Kind.Cable,
            reader.Bind<string, Kind>(Enum.Parse<Kind>).Decode(reader.Lookup("1.0.0.1").Record["kind"])
        );
        Assert.Equal(
            [(IPNetwork.Parse("1.0.0.0/24"), 4)],
            reader.Bind<Named, int>(named => named.Name.Length).Networks(IPNetwork.Parse("1.0.0.0/8"))
        );
    }

    [Fact]
    public void A_value_of_another_type_or_another_reader_is_refused()
    {
        using var reader = MmdbReader.Open(_path);
        using var other = MmdbReader.Open(_path);
        Assert.Throws<MmdbTypeException>(() => reader.Bind<Named>().Find("3.0.0.1"));
        Assert.Throws<ArgumentException>(() => reader.Bind<Named>().Decode(other.Lookup("1.0.0.1").Record));
    }

    [method: Constructor]
    internal sealed record Named([MapKey("name")] string Name, [MapKey("absent")] string? Absent);

    internal sealed record Settable
    {
        [MapKey("name")]
        public string? Name { get; init; }

        [MapKey("absent")]
        public string Absent { get; init; } = "kept";
    }

    [method: Constructor]
    internal sealed record Outer([MapKey("part")] Located Part);

    [method: Constructor]
    internal sealed record Located(
        [Inject("ip_address")] string Address,
        [Network] Network Network,
        [Inject("tenant")] string Tenant
    );
}
