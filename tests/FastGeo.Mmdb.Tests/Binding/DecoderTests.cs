using System.Diagnostics;
using System.Net;
using FastGeo.Mmdb.Models;
using MaxMind.Db;

namespace FastGeo.Mmdb.Tests.Binding;

/// <summary>What both decoders do beyond MaxMind.Db: declared defaults, paths in errors, and limits.</summary>
public sealed class DecoderTests
{
    public static TheoryData<string> Decoders => Binder.Decoders;

    [Theory]
    [InlineData(typeof(Scalars), "generated", "ModelDecoders")]
    [InlineData(typeof(Leaf), "generated", "ModelDecoders")]
    [InlineData(typeof(Defaults), "generated", "ModelDecoders")]
    [InlineData(typeof(Guarded), "generated", "ModelBinder")]
    [InlineData(typeof(Scalars), "reflection", "ModelBinder")]
    [InlineData(typeof(Leaf), "reflection", "ModelBinder")]
    public void Each_model_is_served_by_the_decoder_that_these_tests_take_it_for(
        Type model,
        string decoder,
        string server
    )
    {
        var error = Assert.Throws<MmdbTypeException>(() => Binder.For(model, decoder).Find(new Map { ["text"] = 1u }));
        Assert.Contains(new StackTrace(error).GetFrames(), frame => frame.GetMethod()?.DeclaringType?.Name == server);
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void A_missing_value_gets_its_parameters_declared_default(string decoder)
    {
        var binder = Binder.For(typeof(Defaults), decoder);
        Assert.Equal(Binder.Show(new Defaults()), Binder.Show(binder.Find(new Map())));
        Assert.Equal(
            Binder.Show(new Defaults(Number: 0, Flag: false)),
            Binder.Show(binder.Find(new Map { ["uint32"] = 0u, ["flag"] = false }))
        );
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void Parameters_by_reference_and_defaults_of_unusual_types_work(string decoder)
    {
        var decoded = Binder.For(typeof(UnusualParameters), decoder).Find(new Map { ["uint32"] = 7u });
        Assert.Equal("UnusualParameters (Text = String \"7 1 Int64\")", Binder.Show(decoded));
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void A_value_of_the_wrong_type_is_named_by_its_path_with_the_type_to_declare(string decoder)
    {
        var good = new Map { ["text"] = "a", ["part"] = new Map() };
        var bad = new Map
        {
            ["part"] = good,
            ["unknown"] = good,
            ["text"] = 5u,
        };
        var record = new Map
        {
            ["text"] = "a",
            ["part"] = new Map
            {
                ["parts"] = new List<object> { good, bad },
            },
        };

        var error = Assert.Throws<MmdbTypeException>(() => Binder.For(typeof(Nested), decoder).Find(record));
        Assert.Equal("part.parts.1.text", error.Path);
        Assert.Equal(
            "The value of \"part.parts.1.text\" is of type UInt32, and cannot be read as string. Declare it as long.",
            error.Message
        );
        Assert.Equal("", Assert.Throws<MmdbTypeException>(() => Binder.For(typeof(Nested), decoder).Find("text")).Path);
    }

    [Fact]
    public void The_path_of_an_error_in_a_part_of_a_record_starts_at_the_record()
    {
        using var reader = Open(
            new Map
            {
                ["a"] = 1u,
                ["b"] = new Map { ["text"] = true },
            }
        );
        var part = reader.Lookup("1.2.3.4").Record["b"];
        Assert.Equal("b.text", Assert.Throws<MmdbTypeException>(() => reader.Bind<Leaf>().Decode(part)).Path);
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void A_record_that_contains_itself_is_damage(string decoder)
    {
        var database = new DatabaseWriter().Add("1.0.0.0/8", new Map { ["part"] = new Raw(DataWriter.PointerTo(0)) });
        var error = Assert.Throws<MmdbFormatException>(() => Binder.For(typeof(Nested), decoder).Find(database));
        Assert.Contains("nest more than 512 deep", error.Message);
        Assert.Throws<MmdbFormatException>(() => Binder.For(typeof(object)).Find(database));
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void Pointers_that_multiply_a_record_meet_its_limit(string decoder)
    {
        Map[] leaves =
        [
            [],
            new() { ["text"] = new string('x', 60_000) },
            new() { ["skipped"] = Enumerable.Repeat<object>(true, 60_000).ToList() },
        ];
        foreach (var leaf in leaves)
        {
            // Each level points ten times to the one below, which gives 10^15 leaves in a few hundred bytes.
            var database = new DatabaseWriter { Data = new(usePointers: false) };
            var offset = database.Data.Add(leaf);
            var level = leaf;
            for (var depth = 0; depth < 15; depth++)
            {
                level = new()
                {
                    ["parts"] = Enumerable.Repeat<object>(new Raw(DataWriter.PointerTo(offset)), 10).ToList(),
                };
                offset = database.Data.Add(level);
            }

            database.Add("1.0.0.0/8", level);
            var error = Assert.Throws<MmdbFormatException>(() => Binder.For(typeof(Nested), decoder).Find(database));
            Assert.Contains("one record expands to more than", error.Message);
        }
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public void A_model_that_always_creates_itself_is_an_error_and_not_a_crash(string decoder)
    {
        var error = Assert.Throws<MmdbTypeException>(() => Binder.For(typeof(Endless), decoder).Find(new Map()));
        Assert.Contains("Endless contains itself", error.Message);
    }

    [Fact]
    public void An_injected_value_that_is_missing_or_of_another_type_is_named()
    {
        using var reader = Open(new Map());
        Assert.Contains("Inject(\"locales\")", ErrorOf(reader.Bind<Located>()));
        Assert.Contains(
            "\"locales\" is not of type",
            ErrorOf(reader.Bind<Located>(new() { Inject = new Map { ["locales"] = 1 } }))
        );
        Assert.Equal(IPAddress.Parse("1.2.3.4"), reader.Bind<Addressed>().Find("1.2.3.4")!.Address);
    }

    [Fact]
    public void A_member_that_cannot_be_decoded_is_an_error_only_where_the_record_has_its_key()
    {
        using var reader = Open(new Map { ["Day"] = "Monday" });
        Assert.Contains("\"Day\" cannot be decoded. DayOfWeek is not a type", ErrorOf(reader.Bind<Defaults>()));
    }

    [Fact]
    public void A_constructor_that_refuses_a_value_gives_a_type_error_with_the_cause()
    {
        using var reader = Open(new Map { ["part"] = new Map { ["text"] = "Someday" } });
        var error = Assert.Throws<MmdbTypeException>(() => reader.Bind<Dictionary<string, Parsed>>().Find("1.2.3.4"));
        Assert.Equal("part", error.Path);
        Assert.IsType<ArgumentException>(error.InnerException);
    }

    [Fact]
    public void An_empty_array_fits_a_sequence_of_pairs()
    {
        using var reader = Open(
            new Map
            {
                ["lists"] = new List<object>(),
                ["texts"] = new List<object> { "after" },
            }
        );
        var record = reader.Bind<UnusualCollections>().Find("1.2.3.4")!;
        Assert.Equal((0, "after"), (record.Lists!.Count(), record.Texts!.Single()));
    }

    [Fact]
    public void A_subclass_of_MapKey_gives_its_own_key()
    {
        using var reader = Open(new Map { ["x_text"] = "right", ["text"] = "wrong" });
        Assert.Equal("right", reader.Bind<Prefixed>().Find("1.2.3.4")!.Text);
    }

    [Fact]
    public void Threads_that_share_a_binding_each_get_their_own_records_strings()
    {
        const int Count = 20_000;
        var writer = new MmdbWriter("Test");
        for (var i = 0; i < Count; i++)
            writer.Insert(new(AddressOf(i), 32), new Map { ["text"] = $"text {i}" });
        using var file = new MemoryStream();
        writer.WriteTo(file);
        using var reader = MmdbReader.Open(file.ToArray());

        var binding = reader.Bind<Leaf>();
        Parallel.For(0, 10 * Count, i => Assert.Equal($"text {i % Count}", binding.Find(AddressOf(i % Count))!.Text));

        static IPAddress AddressOf(int number) => new([1, 0, (byte)(number >> 8), (byte)number]);
    }

    private static MmdbReader Open(object record) =>
        MmdbReader.Open(new DatabaseWriter().Add("1.0.0.0/8", record).ToBytes());

    private static string ErrorOf<T>(MmdbBinding<T> binding) =>
        Assert.Throws<MmdbTypeException>(() => binding.Find("1.2.3.4")).Message;

    [method: Constructor]
    internal sealed record Addressed([Inject("ip_address")] IPAddress Address);

    [method: Constructor]
    internal sealed class Parsed(string text)
    {
        public DayOfWeek Day { get; } = Enum.Parse<DayOfWeek>(text);
    }

    [method: Constructor]
    internal sealed record Prefixed([PrefixedKey("text")] string Text);

    [AttributeUsage(AttributeTargets.Parameter)]
    internal sealed class PrefixedKeyAttribute(string name) : MapKeyAttribute($"x_{name}");
}
