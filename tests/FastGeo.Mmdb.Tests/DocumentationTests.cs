using System.Net;
using System.Text.RegularExpressions;
using MaxMind.Db;
using MaxMind.GeoIP2.Responses;

namespace FastGeo.Mmdb.Tests;

/// <summary>The examples of docs/library.md, word for word.</summary>
public sealed class DocumentationTests
{
    internal enum Market
    {
        US,
        GB,
    }

    // Stands in for the console, so that the examples' output can be checked.
    private StringWriter Console { get; } = new() { NewLine = "|" };

    [Fact]
    public void Every_example_on_the_page_is_in_this_file()
    {
        var compiled = Squeezed(File.ReadAllText(Repository.PathOf("tests/FastGeo.Mmdb.Tests/DocumentationTests.cs")));
        var examples = Regex.Matches(File.ReadAllText(Repository.PathOf("docs/library.md")), "(?s)```csharp(.*?)```");
        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.Contains(Squeezed(example.Groups[1].Value), compiled));

        static string Squeezed(string code) => Regex.Replace(code, @"\s+", " ");
    }

    [Fact]
    public void The_examples_print_what_they_promise()
    {
        using var folder = new TempFolder();
        RunExamples(
            new DatabaseWriter()
                .Add(
                    "81.2.69.128/26",
                    new Map
                    {
                        ["city"] = new Map { ["names"] = new Map { ["en"] = "London" } },
                        ["country"] = new Map { ["iso_code"] = "GB" },
                        ["location"] = new Map { ["accuracy_radius"] = (ushort)10 },
                        ["subdivisions"] = new List<object>
                        {
                            new Map { ["iso_code"] = "ENG" },
                            new Map { ["iso_code"] = "LND" },
                        },
                    }
                )
                .Save(folder["city.mmdb"])
        );
        Assert.Equal(
            "81.2.69.128/26 is in GB|1|10|LND|en: London|4|London|81.2.69.142 GB|GB|London|81.2.69.128/26 GB|Fixture, built 2023-11-14|7|",
            Console.ToString()
        );
    }

    private void RunExamples(string path)
    {
        using var db = MmdbReader.Open(path);

        var hit = db.Lookup("81.2.69.142");
        if (hit.Found && hit.Record["country"]["iso_code"].TryGetString(out var code))
            Console.WriteLine($"{hit.Network} is in {code}");

        MmdbAddress[] addresses = [hit.Address, default];
        foreach (var group in addresses.Chunk(32))
        {
            db.Prefetch(group);
            Console.WriteLine(group.Count(address => db.Lookup(address).Found));
        }

        var record = db.Lookup("81.2.69.142").Record;
        Console.WriteLine(record["location"]["accuracy_radius"].GetInteger<int>());

        // Prepare a path once. A negative index counts from the end.
        var smallestRegion = MmdbPath.Parse("subdivisions.-1.iso_code");
        Console.WriteLine(record[smallestRegion].GetString());

        foreach (var (language, name) in record["city"]["names"].EnumerateMap())
            Console.WriteLine($"{language}: {name}");

        var plain = (Dictionary<string, object>)record.ToObject()!;
        Console.WriteLine(plain.Count);

        var wanted = new MmdbPathSet([new("country", "iso_code"), new("city", "names", "en")]);
        Span<long> offsets = stackalloc long[wanted.Count];
        wanted.Find(db.Lookup("81.2.69.142").Record, offsets);
        Console.WriteLine(offsets[1] < 0 ? "no city" : db.ValueAt(offsets[1]).GetString());

        var visitor = db.Bind<Visitor>().Find("81.2.69.142");
        Console.WriteLine($"{visitor?.Address} {visitor?.Country?.Code}");

        // A part of a record, converted, and cached by its offset.
        var markets = db.Bind<Country, Market>(country => Enum.Parse<Market>(country.Code), new() { CacheSize = 1024 });
        Console.WriteLine(markets.Decode(db.Lookup("81.2.69.142").Record["country"]));

        string[] locales = ["en"];
        var cities = db.Bind<CityResponse>(new() { Inject = new Dictionary<string, object> { ["locales"] = locales } });
        Console.WriteLine(cities.Find("81.2.69.142")?.City.Name);

        foreach (var each in db.Networks(within: IPNetwork.Parse("81.2.69.0/24")))
            Console.WriteLine($"{each.Network} {each.Record["country"]["iso_code"]}");

        db.Verify();
        Console.WriteLine($"{db.Metadata.DatabaseType}, built {db.Metadata.BuildTime:yyyy-MM-dd}");

        var writer = new MmdbWriter("Offices") { Description = { ["en"] = "Our offices" } };
        writer.Insert(IPNetwork.Parse("10.1.0.0/16"), new Dictionary<string, object> { ["site"] = "Berlin" });

        // A later network replaces its part of earlier ones. A stored value is encoded only once.
        var guests = writer.Store(new Dictionary<string, object> { ["site"] = "Berlin", ["vlan"] = (ushort)7 });
        writer.Insert(MmdbAddress.Parse("10.1.7.10"), MmdbAddress.Parse("10.1.7.99"), guests);

        // A record of another file is copied as it is.
        writer.Insert(IPNetwork.Parse("2001:db8::/32"), db.Lookup("81.2.69.142").Record);

        using var file = new MemoryStream();
        writer.WriteTo(file);
        Console.WriteLine(MmdbReader.Open(file.ToArray()).Lookup("10.1.7.20").Record["vlan"]);
    }

    [method: Constructor]
    internal sealed record Visitor(
        [MapKey("country")] Country? Country,
        [Inject("ip_address")] string Address,
        [Network] Network Network
    );

    internal sealed record Country
    {
        [MapKey("iso_code")]
        public string Code { get; init; } = "ZZ";
    }
}
