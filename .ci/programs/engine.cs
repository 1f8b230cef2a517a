// The program that check-packages builds against the packed engine, outside the checkout.
using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo;
using FastGeo.Mmdb;

if (args is ["lookup", .. var databases])
    await PrintSummariesAsync(databases);
else
    await ReloadUnderLoadAsync();

static async Task PrintSummariesAsync(string[] databases)
{
    var options = new GeoOptions();
    Array.ForEach(databases, options.Databases.Add);
    await using var geo = await GeoEngine.OpenAsync(options);
    while (Console.ReadLine() is { } address)
    {
        // The serializer escapes some characters that the command does not, so its text is read back before printing.
        var serialized = JsonSerializer.Serialize(geo.Lookup(address)!, AppJson.Default.GeoRecord);
        Console.WriteLine(JsonSerializer.Deserialize(serialized, AppJson.Default.GeoRecord));
    }
}

static async Task ReloadUnderLoadAsync()
{
    const int Versions = 5;
    WriteVersion(0);
    await using var geo = await GeoEngine.OpenAsync(new() { Databases = { "live.mmdb" } });
    using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
    Task<long>[] readers = [Task.Run(ReadUntilLastVersion), Task.Run(ReadUntilLastVersion)];
    for (var version = 1; version <= Versions; version++)
    {
        WriteVersion(version);
        while (geo.Lookup("10.0.0.1")?.Asn != 1000 + version)
            Thread.Sleep(
                timeout.IsCancellationRequested ? throw new TimeoutException("The file was not reloaded.") : 10
            );
    }

    var lookups = (await Task.WhenAll(readers)).Sum();
    Console.WriteLine($"The packed engine followed {Versions} replaced files, and none of {lookups} lookups failed.");

    long ReadUntilLastVersion()
    {
        for (long count = 1; ; count++)
        {
            var record = geo.Lookup("10.0.0.1");
            if (record is null || record.City != $"v{record.Asn - 1000}")
                throw new InvalidOperationException($"A lookup gave {record}.");
            if (record.Asn == 1000 + Versions)
                return count;
        }
    }
}

static void WriteVersion(int version)
{
    var writer = new MmdbWriter("Test");
    var record = new Dictionary<string, object>
    {
        ["country_code"] = "DE",
        ["city"] = $"v{version}",
        ["asn"] = 1000 + version,
    };
    writer.Insert(IPNetwork.Parse("10.0.0.0/8"), record);
    using (var file = File.Create("next.mmdb"))
        writer.WriteTo(file);
    File.Move("next.mmdb", "live.mmdb", overwrite: true);
}

[JsonSerializable(typeof(GeoRecord))]
internal sealed partial class AppJson : JsonSerializerContext;
