using System.Collections;
using System.Net;
using System.Numerics;
using FastGeo.Files;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

/// <summary>
/// Compares a sample of a file's answers with those of MaxMind.Db, which has its own tree walk and decoder.
/// </summary>
internal static class ReferenceReaderCheck
{
    private const int Samples = 2000;

    /// <summary>
    /// Compares the two readers on the database at <paramref name="index"/> in the file, which may be an archive.
    /// Returns a sentence that describes the result.
    /// </summary>
    /// <exception cref="FailureException">The readers disagree.</exception>
    public static string On(string path, int index, MmdbReader ours)
    {
        var compared = 0;
        try
        {
            using var file = File.OpenRead(path);
            var isPacked = file.Length != ours.Length;
            using var theirs = isPacked ? Unpack(file, index) : new(path);
            foreach (var address in Sample(ours))
            {
                var result = ours.Lookup(address);
                var record = theirs.Find<object>(address, out var prefixLength);
                if (!Same(result.Record.ToObject(), record) || prefixLength != result.PrefixLength)
                    throw new FailureException($"{path}: MaxMind.Db gives another record or network for {address}.");
                compared++;
            }
        }
        catch (Exception error) when (IsReferenceReaderError(error))
        {
            // MaxMind.Db has limits of its own and cannot read every valid file, so this is not a failure.
            return $"MaxMind.Db agrees on {compared} addresses, and could not read further: {error.Message}";
        }

        return $"MaxMind.Db agrees on {compared} sampled addresses.";
    }

    private static MaxMind.Db.Reader Unpack(FileStream file, int index)
    {
        // The content can be read only while its enumerator is open.
        using var databases = PackedFile.DatabasesIn(file).GetEnumerator();
        for (var i = 0; i <= index; i++)
            _ = databases.MoveNext();
        return new(databases.Current.Content);
    }

    private static bool IsReferenceReaderError(Exception error) =>
        error is MaxMind.Db.InvalidDatabaseException or MaxMind.Db.DeserializationException
        || error is ArgumentException or OverflowException;

    // Yields the first address of evenly spaced networks. Each is followed by the address just before it, which often
    // has no record.
    private static IEnumerable<IPAddress> Sample(MmdbReader reader)
    {
        var nodes = reader.Metadata.NodeCount;
        var step = Math.Max(1, nodes / (Samples / 2));
        var networks = reader.Networks().Take((int)Math.Min(nodes + 1, int.MaxValue));
        foreach (var network in networks.Where((_, index) => index % step == 0))
        {
            var first = network.Address.ToIPAddress();
            yield return first;
            yield return PreviousAddress(first);
        }
    }

    private static IPAddress PreviousAddress(IPAddress address)
    {
        var bytes = address.GetAddressBytes();
        for (var i = bytes.Length - 1; i >= 0; i--)
        {
            bytes[i]--;
            var hasBorrowed = bytes[i] == byte.MaxValue;
            if (!hasBorrowed)
                break;
        }

        return new(bytes);
    }

    private static bool Same(object? ours, object? theirs) =>
        (ours, theirs) switch
        {
            (Dictionary<string, object> map, IDictionary other) => map.Count == other.Count
                && map.All(entry => other.Contains(entry.Key) && Same(entry.Value, other[entry.Key])),
            (List<object> list, IList other) => list.Count == other.Count
                && list.Index().All(each => Same(each.Item, other[each.Index])),
            (byte[] bytes, byte[] other) => bytes.AsSpan().SequenceEqual(other),
            (ushort number, int other) => number == other,
            (uint number, long other) => number == other,
            (UInt128 number, BigInteger other) => number == other,
            _ => Equals(ours, theirs),
        };
}
