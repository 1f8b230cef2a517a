namespace FastGeo.Mmdb.Tests.Data;

public sealed class ValueTests : SampleDatabase
{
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
        using var reader = MmdbReader.Open(FilePath);
        Assert.Equal(expected, reader.Lookup("1.2.3.4").Record[MmdbPath.Parse(path)].ToString());
    }

    [Fact]
    public void A_wrong_type_is_named_by_the_path_that_was_taken_even_to_a_shared_value()
    {
        using var reader = MmdbReader.Open(FilePath);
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
        var list = reader.Lookup("1.0.0.0").Record;
        Assert.True(list[0].GetBoolean());
        Assert.Equal([1, 2], list[1].GetBytes());
        Assert.Equal(1.5f, list[2].GetSingle());
        Assert.Equal(1.5, list[2].GetDouble());
        Assert.Equal(2.5, list[3].GetDouble());

        var room = new byte[2];
        Assert.True(list[1].TryCopyBytes(room, out var written));
        Assert.Equal((2, "0102"), (written, Convert.ToHexString(room)));

        Assert.False(list[1].TryCopyBytes(room.AsSpan(1), out _));
        Assert.False(list[1].TryCopyString(room, out _));
        Assert.False(list[3].TryGetSingle(out _));
        Assert.False(list[2].TryGetBoolean(out _));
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
    public void Of_two_equal_keys_the_first_stands_and_the_second_hides_no_other()
    {
        // {"a": {"x": "1"}, "a": {"y": "2"}, "b": "3"}
        var record = new Raw([
            MapOf(3),
            .. Text("a"),
            MapOf(1),
            .. Text("x"),
            .. Text("1"),
            .. Text("a"),
            MapOf(1),
            .. Text("y"),
            .. Text("2"),
            .. Text("b"),
            .. Text("3"),
        ]);
        using var reader = MmdbReader.Open(new DatabaseWriter(4).Add("1.0.0.0/8", record).ToBytes());
        var offsets = new long[3];
        new MmdbPathSet([new("a", "x"), new("a", "y"), new("b")]).Find(reader.Lookup("1.1.1.1").Record, offsets);
        Assert.Equal(
            ["1", null, "3"],
            offsets.Select(offset => offset < 0 ? null : reader.ValueAt(offset).GetString())
        );

        static byte MapOf(int entries) => (byte)(0xE0 + entries);

        static byte[] Text(string letter) => [0x41, (byte)letter[0]];
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2030)]
    [InlineData(600_000)]
    public void A_key_is_found_however_long_it_is_and_however_far_its_pointer_leads(int padding)
    {
        string[] keys = [.. Enumerable.Range(0, 40).Select(length => new string('k', length))];
        var first = keys.ToDictionary(key => key, _ => (object)true);
        var second = keys.ToDictionary(key => key, key => (object)key.Length);
        using var reader = MmdbReader.Open(
            new DatabaseWriter(4)
                .Add("3.0.0.0/8", new byte[padding])
                .Add("2.0.0.0/8", first)
                .Add("1.0.0.0/8", second)
                .ToBytes()
        );
        var record = reader.Lookup("1.1.1.1").Record;
        var offsets = new long[keys.Length];
        new MmdbPathSet(keys.Select(key => new MmdbPath(key))).Find(record, offsets);
        Assert.All(keys, key =>
            Assert.Equal(
                (key.Length, key.Length),
                (record[key].GetInteger<int>(), reader.ValueAt(offsets[key.Length]).GetInteger<int>())
            )
        );
    }
}
