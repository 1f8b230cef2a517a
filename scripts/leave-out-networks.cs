// Copies a database without some networks, which it reads from standard input as one CIDR a line.
// Usage: dotnet run scripts/leave-out-networks.cs -- INPUT.mmdb OUTPUT.mmdb
#:project ../src/FastGeo.Mmdb
#:property PublishAot=false

using System.Net;
using FastGeo.Mmdb;

var lines = Console.In.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
var unwanted = Array.ConvertAll(lines, IPNetwork.Parse);

using var reader = MmdbReader.Open(args[0]);
var metadata = reader.Metadata;
var writer = new MmdbWriter(metadata.DatabaseType, metadata.IPVersion) { BuildTime = metadata.BuildTime };
foreach (var (language, text) in metadata.Description)
    writer.Description[language] = text;
foreach (var language in metadata.Languages)
    writer.Languages.Add(language);

foreach (var each in reader.Networks())
    InsertWantedParts(each.Network, each.Record);

using var output = File.Create(args[1]);
writer.WriteTo(output);

void InsertWantedParts(IPNetwork network, MmdbValue record)
{
    if (unwanted.Any(each => Covers(each, network)))
        return;

    if (!unwanted.Any(each => Covers(network, each)))
    {
        writer.Insert(network, record);
        return;
    }

    foreach (var half in HalvesOf(network))
        InsertWantedParts(half, record);
}

static bool Covers(IPNetwork outer, IPNetwork inner) =>
    outer.BaseAddress.AddressFamily == inner.BaseAddress.AddressFamily
    && outer.PrefixLength <= inner.PrefixLength
    && outer.Contains(inner.BaseAddress);

static IPNetwork[] HalvesOf(IPNetwork network)
{
    var length = network.PrefixLength;
    var upper = network.BaseAddress.GetAddressBytes();
    upper[length / 8] |= (byte)(0x80 >> (length % 8));
    return [new(network.BaseAddress, length + 1), new(new IPAddress(upper), length + 1)];
}
