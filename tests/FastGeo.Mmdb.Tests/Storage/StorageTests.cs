namespace FastGeo.Mmdb.Tests.Storage;

public sealed class StorageTests : SampleDatabase
{
    [Theory]
    [InlineData("map")]
    [InlineData("snapshot")]
    [InlineData("file")]
    public async Task Dispose_during_lookups_gives_right_answers_and_then_its_exception(string mode)
    {
        for (var round = 0; round < 30; round++)
        {
            var reader = Oracle.Open(FilePath, mode);
            var kept = reader.Lookup("1.2.3.4").Record;
            using var started = new CountdownEvent(2);
            Task[] readers = [Task.Run(ReadForEver), Task.Run(ReadForEver)];
            started.Wait();
            reader.Dispose();
            GC.Collect();
            GC.WaitForPendingFinalizers();

            foreach (var task in readers)
                await Assert.ThrowsAsync<ObjectDisposedException>(() => task);
            Assert.Throws<ObjectDisposedException>(() => kept["country"]);

            void ReadForEver()
            {
                started.Signal();
                while (true)
                    Assert.Equal("SE", reader.Lookup("1.2.3.4").Record["country"]["iso_code"].GetString());
            }
        }
    }

    [Fact]
    public void A_disposed_reader_gives_its_mapping_back_even_while_a_value_is_kept()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads /proc.");
        var (reader, kept) = OpenAndRead();
        Assert.Contains(FilePath, File.ReadAllText("/proc/self/maps"));
        reader.Dispose();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.DoesNotContain(FilePath, File.ReadAllText("/proc/self/maps"));
        Assert.Throws<ObjectDisposedException>(() => kept.Kind);

        (MmdbReader, MmdbValue) OpenAndRead()
        {
            var opened = MmdbReader.Open(FilePath);
            return (opened, opened.Lookup("9.9.9.9").Record);
        }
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
        using (var file = File.OpenHandle(Folder["huge.mmdb"], FileMode.Create, FileAccess.Write))
        {
            RandomAccess.Write(file, writer.Tree(), 0);
            RandomAccess.Write(file, writer.Data.Bytes.ToArray(), writer.DataStart + Origin);
            RandomAccess.Write(file, writer.Trailer(), 5L << 30);
        }

        using var reader = MmdbReader.Open(Folder["huge.mmdb"], mode);
        reader.Verify();
        var result = reader.Lookup("1.2.3.4");
        Assert.Equal(
            (Origin, "1.0.0.0/8", "SE"),
            (result.Offset, result.Network.ToString(), result.Record["b"]["iso_code"].GetString())
        );
        Assert.Equal(Oracle.Show(result.Record.ToObject()), Oracle.Show(reader.Bind<Map>().Find("1.2.3.4")));
    }
}
