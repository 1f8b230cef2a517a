using FastGeo.Fuzz;
using SharpFuzz;

// The product's code can run only inside the fuzzer once it is instrumented, so each target is made when first used.
Dictionary<string, Lazy<Target>> targets = new()
{
    ["heads"] = new(() => new HeadTarget()),
    ["addresses"] = new(() => new AddressTarget()),
    ["forwarding"] = new(() => new ForwardingTarget()),
    ["tokens"] = new(() => new TokenTarget()),
    ["bulk"] = new(() => new BulkTarget()),
    ["lists"] = new(() => new ListTarget()),
    ["geoip-conf"] = new(() => new GeoIpConfTarget()),
    ["databases"] = new(() => new DatabaseTarget()),
    ["records"] = new(() => new RecordTarget()),
    ["policies"] = new(() => new PolicyTarget()),
    ["tables"] = new(() => new TableTarget()),
    ["finder"] = new(() => new FinderTarget()),
    ["enrichment"] = new(() => new EnrichmentTarget()),
};

switch (args)
{
    case ["seed", var folder]:
        foreach (var (name, target) in targets)
            WriteSeeds(target.Value, Path.Join(folder, name));
        return 0;
    case ["fuzz", var name] when targets.TryGetValue(name, out var target):
        Fuzzer.OutOfProcess.Run(stream => target.Value.Check(ReadAll(stream)));
        return 0;
    case ["replay", var name, var file] when targets.TryGetValue(name, out var target):
        target.Value.Check(File.ReadAllBytes(file));
        return 0;
    default:
        Console.Error.WriteLine(
            $"Usage: seed FOLDER | fuzz TARGET | replay TARGET FILE. The targets: {string.Join(' ', targets.Keys)}"
        );
        return 2;
}

static void WriteSeeds(Target target, string folder)
{
    Directory.CreateDirectory(folder);
    foreach (var (index, seed) in target.Seeds.Index())
    {
        target.Check(seed);
        File.WriteAllBytes(Path.Join(folder, $"{index}"), seed);
    }
}

static byte[] ReadAll(Stream stream)
{
    using var bytes = new MemoryStream();
    stream.CopyTo(bytes);
    return bytes.ToArray();
}
