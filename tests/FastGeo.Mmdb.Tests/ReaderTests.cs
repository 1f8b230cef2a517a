using System.Net;

namespace FastGeo.Mmdb.Tests;

public sealed class ReaderTests : IDisposable
{
    private static readonly Map Place = new() { ["iso_code"] = "SE", ["id"] = 70_000u };

    private readonly TempFolder _folder = new();
    private readonly string _path;

    public ReaderTests() =>
        _path = new DatabaseWriter()
            .Add(
                "1.2.3.0/24",
                new Map
                {
                    ["country"] = Place,
                    ["registered"] = Place,
                    ["list"] = new List<object> { "first", -5, true },
                }
            )
            .Add("9.0.0.0/8", "nine")
            .Add("2001:db8::/32", "six")
            .Alias("::ffff:0:0/96", "2002::/16", "3abc::/20")
            .Save(_folder["db.mmdb"]);

    public static TheoryData<string> Modes => [.. Oracle.Modes];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_lookup_gives_the_network_for_a_hit_and_for_a_miss(string mode)
    {
        using var reader = Oracle.Open(_path, mode);
        Assert.Equal("SE", reader.Lookup([1, 2, 3, 4]).Record["country"]["iso_code"].GetString());
        Assert.Equal("1.2.3.0/24", reader.Lookup(IPAddress.Parse("1.2.3.4")).Network.ToString());
        Assert.Equal("2002:102:300::/40", reader.Lookup("2002:102:304::").Network.ToString());
        var miss = reader.Lookup("200.0.0.1");
        Assert.Equal(
            (false, "128.0.0.0/1", -1, MmdbKind.None),
            (miss.Found, miss.Network.ToString(), miss.Offset, miss.Record.Kind)
        );
    }

    [Theory]
    [InlineData(null, false, "1.2.3.0/24 9.0.0.0/8 2001:db8::/32")]
    [InlineData("9.1.0.0/16", false, "9.0.0.0/8")]
    [InlineData("0.0.0.0/0", false, "1.2.3.0/24 9.0.0.0/8")]
    [InlineData("8.0.0.0/8", false, "")]
    [InlineData("2000::/3", false, "2001:db8::/32")]
    [InlineData("2000::/3", true, "2001:db8::/32 2002:102:300::/40 2002:900::/24 3abc:10:2030::/44 3abc:90::/28")]
    [InlineData("2002::/16", false, "2002:102:300::/40 2002:900::/24")]
    public void Networks_are_listed_within_a_prefix_and_aliases_are_known_by_their_node(
        string? within,
        bool aliases,
        string expected
    )
    {
        using var reader = MmdbReader.Open(_path);
        Assert.Equal(
            expected,
            string.Join(
                ' ',
                reader.Networks(within is null ? null : IPNetwork.Parse(within), aliases).Select(each => each.Network)
            )
        );
    }

    [Theory]
    [InlineData("list.0", "first")]
    [InlineData("list.-1", "true")]
    [InlineData("list.-2", "-5")]
    [InlineData("list.3", "")]
    [InlineData("list.-4", "")]
    [InlineData("country.0", "")]
    [InlineData("country.iso_code.deeper", "")]
    public void A_path_takes_keys_and_indexes_from_either_end(string path, string expected)
    {
        using var reader = MmdbReader.Open(_path);
        Assert.Equal(expected, reader.Lookup("1.2.3.4").Record[MmdbPath.Parse(path)].ToString());
    }

    [Fact]
    public void A_wrong_type_is_named_by_the_path_that_was_taken_even_to_a_shared_value()
    {
        using var reader = MmdbReader.Open(_path);
        var record = reader.Lookup("1.2.3.4").Record;
        Assert.Equal(record["country"].Offset, record["registered"].Offset);
        Assert.Equal(
            "registered.id",
            Assert.Throws<MmdbTypeException>(() => record["registered"]["id"].GetString()).Path
        );
        Assert.Equal(
            "country.id",
            Assert.Throws<MmdbTypeException>(() => record["country"]["id"].GetInteger<short>()).Path
        );
        Assert.Equal("list.1", Assert.Throws<MmdbTypeException>(() => record["list"][1].GetInteger<ulong>()).Path);
        Assert.Equal("country", Assert.Throws<MmdbTypeException>(() => record["country"]["absent"].GetDouble()).Path);
        Assert.Equal(70_000, record["country"]["id"].GetInteger<int>());
    }

    [Fact]
    public void Each_scalar_is_read_as_its_own_type_and_no_other()
    {
        using var reader = MmdbReader.Open(
            new DatabaseWriter().Add("1.0.0.0/8", new List<object> { true, new byte[] { 1, 2 }, 1.5f, 2.5 }).ToBytes()
        );
        var (list, room) = (reader.Lookup("1.0.0.0").Record, new byte[2]);
        Assert.Equal(
            (true, "0102", 1.5f, 1.5, 2.5),
            (
                list[0].GetBoolean(),
                Convert.ToHexString(list[1].GetBytes()),
                list[2].GetSingle(),
                list[2].GetDouble(),
                list[3].GetDouble()
            )
        );
        Assert.Equal(
            (true, 2, "0102"),
            (list[1].TryCopyBytes(room, out var written), written, Convert.ToHexString(room))
        );
        Assert.Equal(
            [false, false, false, false],
            [
                list[1].TryCopyBytes(room.AsSpan(1), out _),
                list[1].TryCopyString(room, out _),
                list[3].TryGetSingle(out _),
                list[2].TryGetBoolean(out _),
            ]
        );
    }

    [Fact]
    public void Values_that_JSON_cannot_hold_are_written_as_strings()
    {
        List<object> values =
        [
            new byte[] { 1, 2 },
            UInt128.MaxValue,
            ulong.MaxValue,
            51.4036f,
            double.PositiveInfinity,
            float.NegativeInfinity,
            double.NaN,
        ];
        using var reader = MmdbReader.Open(new DatabaseWriter().Add("1.0.0.0/8", values).ToBytes());
        Assert.Equal(
            """["AQI=","340282366920938463463374607431768211455",18446744073709551615,51.4036,"Infinity","-Infinity","NaN"]""",
            reader.Lookup("1.0.0.0").Record.ToString()
        );
    }

    [Fact]
    public void IPv6_in_an_IPv4_file_and_a_bad_address_have_errors_of_their_own()
    {
        using var reader = MmdbReader.Open(new DatabaseWriter(4).Add("1.0.0.0/8", "a").ToBytes());
        Assert.Throws<MmdbAddressFamilyException>(() => reader.Lookup("::1"));
        Assert.Throws<MmdbAddressFamilyException>(() => reader.Networks(IPNetwork.Parse("::/0")));
        Assert.Throws<MmdbAddressException>(() => reader.Lookup("1.2"));
        Assert.Throws<MmdbAddressException>(() => reader.Lookup(new byte[5]));
    }

    [Theory]
    [InlineData(" 1.2.3.4\u00a0", "1.2.3.4")]
    [InlineData("1.2.3.4:443", "1.2.3.4")]
    [InlineData("[2001:DB8:0::1]", "2001:db8::1")]
    [InlineData("[::1]:80", "::1")]
    [InlineData("fe80::1%eth0", "fe80::1")]
    [InlineData("::FFFF:102:304", "::ffff:1.2.3.4")]
    [InlineData("1", "four parts")]
    [InlineData("1.2", "four parts")]
    [InlineData("0x7f.1", "hexadecimal")]
    [InlineData("010.1.1.1", "leading zero")]
    [InlineData("1.2.3.256", "above 255")]
    [InlineData("1.2.3.0/24", "CIDR")]
    [InlineData("example.com", "host name")]
    [InlineData("1.2.3.4:99999", "port")]
    [InlineData("1::2::3", "eight groups")]
    [InlineData("１.2.3.4", "not an IPv4")]
    public void An_address_is_read_as_people_paste_it_or_refused_with_the_cause(string text, string expected)
    {
        if (MmdbAddress.TryParse(text, out var address, out var problem))
            Assert.Equal(expected, address.ToString());
        else
            Assert.Contains(expected, problem);
    }

    [Fact]
    public void A_lookup_and_a_read_by_path_allocate_nothing()
    {
        using var reader = MmdbReader.Open(_path);
        var path = MmdbPath.Parse("country.iso_code");
        Assert.True(Read());
        var before = GC.GetAllocatedBytesForCurrentThread();
        var found = Read();
        Assert.Equal((true, 0), (found, GC.GetAllocatedBytesForCurrentThread() - before));

        bool Read() => reader.Lookup("1.2.3.4").Record[path].ValueEquals("SE"u8) && reader.Lookup("2001:db8::1").Found;
    }

    [Theory]
    [InlineData("map")]
    [InlineData("snapshot")]
    [InlineData("file")]
    public async Task Dispose_during_lookups_gives_right_answers_and_then_its_exception(string mode)
    {
        for (var round = 0; round < 30; round++)
        {
            var reader = Oracle.Open(_path, mode);
            var kept = reader.Lookup("1.2.3.4").Record;
            using var started = new CountdownEvent(2);
            var readers = Enumerable
                .Range(0, 2)
                .Select(_ =>
                    Task.Run(() =>
                    {
                        for (started.Signal(); ; )
                            Assert.Equal("SE", reader.Lookup("1.2.3.4").Record["country"]["iso_code"].GetString());
                    })
                )
                .ToList();
            started.Wait();
            reader.Dispose();
            GC.Collect();
            GC.WaitForPendingFinalizers();

            foreach (var task in readers)
                await Assert.ThrowsAsync<ObjectDisposedException>(() => task);
            Assert.Throws<ObjectDisposedException>(() => kept["country"]);
        }
    }

    [Fact]
    public void A_disposed_reader_gives_its_mapping_back_even_while_a_value_is_kept()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads /proc.");
        var (reader, kept) = OpenAndRead();
        Assert.Contains(_path, File.ReadAllText("/proc/self/maps"));
        reader.Dispose();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.DoesNotContain(_path, File.ReadAllText("/proc/self/maps"));
        Assert.Throws<ObjectDisposedException>(() => kept.Kind);

        (MmdbReader, MmdbValue) OpenAndRead() =>
            MmdbReader.Open(_path) is var opened ? (opened, opened.Lookup("9.9.9.9").Record) : default;
    }

    [Theory]
    [InlineData(MmdbMode.Map)]
    [InlineData(MmdbMode.File)]
    [InlineData(MmdbMode.Auto)]
    public void A_file_over_4_GiB_with_a_record_past_2_GiB_reads_correctly(MmdbMode mode)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The file would not be sparse.");
        const long Origin = 3L << 30;
        var writer = new DatabaseWriter(6, 32) { Data = new(origin: Origin) }.Add(
            "1.0.0.0/8",
            new Map { ["a"] = Place, ["b"] = Place }
        );
        using (var file = File.OpenHandle(_folder["huge.mmdb"], FileMode.Create, FileAccess.Write))
        {
            RandomAccess.Write(file, writer.Tree(), 0);
            RandomAccess.Write(file, writer.Data.Bytes.ToArray(), writer.DataStart + Origin);
            RandomAccess.Write(file, writer.Trailer(), 5L << 30);
        }

        using var reader = MmdbReader.Open(_folder["huge.mmdb"], mode);
        reader.Verify();
        var result = reader.Lookup("1.2.3.4");
        Assert.Equal(
            (Origin, "1.0.0.0/8", "SE"),
            (result.Offset, result.Network.ToString(), result.Record["b"]["iso_code"].GetString())
        );
        Assert.Equal(Oracle.Show(result.Record.ToObject()), Oracle.Show(reader.Bind<Map>().Find("1.2.3.4")));
    }
}
