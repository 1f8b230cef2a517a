using System.Collections;
using System.Globalization;
using System.Net;
using System.Numerics;

namespace FastGeo.Mmdb.Tests;

/// <summary>Ways to open a file, and comparisons with MaxMind.Db.</summary>
internal static class Oracle
{
    public static readonly string[] Modes =
    [
        "map",
        "snapshot",
        "file",
        "auto",
        "handle",
        "stream",
        "bytes",
        "gzip",
        "tar.gz",
    ];

    public static MmdbReader Open(string path, string mode)
    {
        using var handle = File.OpenHandle(path);
        return mode switch
        {
            "handle" => MmdbReader.Open(handle),
            "stream" => MmdbReader.Open(new MemoryStream(File.ReadAllBytes(path))),
            "bytes" => MmdbReader.Open(File.ReadAllBytes(path)),
            "gzip" => MmdbReader.Open(Packing.Gzip(File.ReadAllBytes(path))),
            "tar.gz" => MmdbReader.Open(new MemoryStream(Packing.Gzip(Packing.Tar(File.ReadAllBytes(path))))),
            _ => MmdbReader.Open(path, Enum.Parse<MmdbMode>(mode, ignoreCase: true)),
        };
    }

    /// <summary>A value as text that is the same for both readers' types.</summary>
    public static string Show(object? value) =>
        value switch
        {
            null => "none",
            string text => $"\"{text}\"",
            byte[] bytes => $"0x{Convert.ToHexString(bytes)}",
            IDictionary map => ShowMap(map),
            IEnumerable list => $"[{string.Join(",", list.Cast<object>().Select(Show))}]",
            float number => $"{number:R}f",
            double number => $"{number:R}d",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    /// <summary>The ends of a network and the addresses just outside it.</summary>
    public static IEnumerable<IPAddress> Around(IPNetwork network)
    {
        var bytes = network.BaseAddress.GetAddressBytes();
        var first = new BigInteger(bytes, isUnsigned: true, isBigEndian: true);
        var after = first + (BigInteger.One << ((8 * bytes.Length) - network.PrefixLength));
        return new[] { first - 1, first, after - 1, after }
            .Where(number => number >= 0 && number.GetByteCount(isUnsigned: true) <= bytes.Length)
            .Select(number => number.ToByteArray(isUnsigned: true, isBigEndian: true))
            .Select(digits => new IPAddress([.. new byte[bytes.Length - digits.Length], .. digits]));
    }

    public static void AssertAgrees(MaxMind.Db.Reader theirs, MmdbReader ours, IPAddress address)
    {
        var expected = theirs.Find<object>(address, out var prefixLength);
        var result = ours.Lookup(address);
        Assert.Equal(
            $"{address}/{prefixLength} {Show(expected)}",
            $"{address}/{result.PrefixLength} {Show(result.Record.ToObject())}"
        );
        Assert.Equal(expected is not null, result.Found);
    }

    private static string ShowMap(IDictionary map)
    {
        var keys = map.Keys.Cast<string>().Order(StringComparer.Ordinal);
        return "{" + string.Join(",", keys.Select(key => $"{key}:{Show(map[key])}")) + "}";
    }
}
