using FastGeo.Common;
using FastGeo.Mmdb.Data;
using FastGeo.Mmdb.Storage;
using FastGeo.Mmdb.Tree;

namespace FastGeo.Mmdb;

/// <summary>The metadata section of a database.</summary>
public sealed class MmdbMetadata
{
    private const int SearchedBytes = 128 * 1024;

    internal static readonly byte[] Marker = [0xAB, 0xCD, 0xEF, .. "MaxMind.com"u8];

    private MmdbMetadata(DataSection section, long markerPosition)
    {
        Section = section;
        MarkerPosition = markerPosition;
        var raw = Raw;

        // EnumerateMap throws if the metadata is not a map.
        raw.EnumerateMap();
        BinaryFormatMajorVersion = Required("binary_format_major_version").GetInteger<int>();
        var minor = raw["binary_format_minor_version"];
        BinaryFormatMinorVersion = minor.Exists ? minor.GetInteger<int>() : 0;
        NodeCount = Required("node_count").GetInteger<uint>();
        RecordSize = Required("record_size").GetInteger<int>();
        IPVersion = Required("ip_version").GetInteger<int>();
        BuildEpoch = Required("build_epoch").GetInteger<ulong>();
        DatabaseType = Required("database_type").GetString();
        Languages = [.. raw["languages"].EnumerateArray().Select(language => language.GetString())];
        Description = raw["description"]
            .EnumerateMap()
            .Select(entry => (Key: entry.Key.GetString(), Value: entry.Value.GetString()))
            .DistinctBy(entry => entry.Key)
            .ToDictionary();

        MmdbValue Required(string key) =>
            raw[key] is { Exists: true } value ? value : throw section.Damaged(0, $"the metadata has no {key}");
    }

    /// <summary>The major version of the file format, which is always 2.</summary>
    public int BinaryFormatMajorVersion { get; }

    /// <summary>The minor version of the file format.</summary>
    public int BinaryFormatMinorVersion { get; }

    /// <summary>When the file was built, in seconds since 1970.</summary>
    public ulong BuildEpoch { get; }

    /// <summary>When the file was built. A time past the year 9999 reads as the end of that year.</summary>
    public DateTimeOffset BuildTime =>
        DateTimeOffset.FromUnixTimeSeconds(
            (long)Math.Min(BuildEpoch, (ulong)DateTimeOffset.MaxValue.ToUnixTimeSeconds())
        );

    /// <summary>The vendor's name for the shape of the records, such as <c>GeoLite2-City</c>.</summary>
    public string DatabaseType { get; }

    /// <summary>A description for each language code.</summary>
    public IReadOnlyDictionary<string, string> Description { get; }

    /// <summary>The languages in which records may have names.</summary>
    public IReadOnlyList<string> Languages { get; }

    /// <summary>4 if the file holds only IPv4, and 6 if it can hold both families.</summary>
    public int IPVersion { get; }

    /// <summary>The number of nodes in the search tree.</summary>
    public long NodeCount { get; }

    /// <summary>The size in bits of each of a node's two links: 24, 28 or 32.</summary>
    public int RecordSize { get; }

    /// <summary>The size of one node in bytes.</summary>
    public int NodeByteSize => RecordSize / 4;

    /// <summary>The size of the search tree in bytes.</summary>
    public long SearchTreeSize => NodeCount * NodeByteSize;

    /// <summary>
    /// The metadata as the file has it, with any keys that the vendor added. It stays readable after Dispose.
    /// </summary>
    public MmdbValue Raw => new(Section, 0);

    internal DataSection Section { get; }

    internal long MarkerPosition { get; }

    /// <summary>The file position of the first metadata string that is not valid UTF-8, if any.</summary>
    internal long? BadTextPosition { get; private init; }

    internal static MmdbMetadata Read(ByteSource source)
    {
        // Most metadata is a few hundred bytes.
        var tail = TailOf(source, 4096);
        if (tail.AsSpan().IndexOf(Marker) < 0)
            tail = TailOf(source, SearchedBytes);

        var head = source.Head(1024);
        var marker = tail.AsSpan().LastIndexOf(Marker);

        // A plain tar, or a zip that stores without compressing, has the marker near its end too.
        if (marker < 0 || Archives.IsZip(head) || Archives.IsTar(head))
            throw FileDiagnosis.NotADatabase(head, tail);

        var copy = tail[(marker + Marker.Length)..];
        var start = source.Length - copy.Length;
        try
        {
            var section = new DataSection(new(MemoryBlock.Pin(copy), 0, copy.Length), 0, copy.Length);
            var verifier = new DataVerifier(section);
            verifier.VerifyRecord(0);
            var metadata = new MmdbMetadata(section, source.Length - tail.Length + marker)
            {
                BadTextPosition = start + verifier.FirstBadText,
            };
            return metadata.FindError() is { } error ? throw section.Damaged(0, error) : metadata;
        }
        catch (MmdbFormatException error)
        {
            throw new MmdbFormatException(
                start + error.Position.GetValueOrDefault(),
                $"{error.Reason} (the metadata is cut short or damaged)",
                error
            );
        }
        catch (MmdbTypeException error)
        {
            var part = error.Path.Length > 0 ? $"the metadata's {error.Path}" : "the metadata";
            throw new MmdbFormatException(start, $"{part} has the wrong type", error);
        }
    }

    private string? FindError()
    {
        if (BinaryFormatMajorVersion != 2)
            return $"the format version is {BinaryFormatMajorVersion}, and only 2 can be read";
        if (RecordSize is not (24 or 28 or 32))
            return $"record_size is {RecordSize}, not 24, 28 or 32";
        if (IPVersion is not (4 or 6))
            return $"ip_version is {IPVersion}, not 4 or 6";
        if (SearchTreeSize + SearchTree.SeparatorLength > MarkerPosition)
            return $"a tree of {NodeCount} nodes does not fit in the file";
        return null;
    }

    private static byte[] TailOf(ByteSource source, long length)
    {
        var start = Math.Max(0, source.Length - length);
        return source.ToArray(start, (int)(source.Length - start));
    }
}
