using System.Net;
using FastGeo.Common;
using FastGeo.Mmdb.Storage;
using FastGeo.Mmdb.Tree;
using FastGeo.Mmdb.Writing;

namespace FastGeo.Mmdb;

/// <summary>Builds a MaxMind DB file in memory. Not thread-safe.</summary>
/// <remarks>
/// A value is a <see cref="string"/>, <see cref="bool"/>, <see cref="double"/>, <see cref="float"/>,
/// <see cref="ushort"/>, <see cref="uint"/>, <see cref="int"/>, <see cref="ulong"/>, <see cref="UInt128"/> or byte
/// array; a dictionary with string keys, or a list, of values; an <see cref="MmdbValue"/> of another file; or an
/// <see cref="MmdbStoredValue"/>. Equal values are stored once, and equal neighbouring networks become one.
/// </remarks>
public sealed class MmdbWriter
{
    // IPv4-mapped addresses, and 6to4.
    private static readonly (UInt128 Bits, int Length)[] Aliases =
    [
        ((UInt128)0xFFFF << 32, 96),
        ((UInt128)0x2002 << 112, 16),
    ];

    private static readonly (UInt128 Bits, int Length) Teredo = ((UInt128)0x2001 << 112, 32);

    private readonly string _databaseType;
    private readonly int _addressBits;
    private readonly TreeBuilder _tree = new();
    private readonly ValuePool _values = new();
    private readonly ValueEncoder _encoder;
    private readonly Dictionary<int, MmdbStoredValue> _stored = [];

    /// <summary>Creates a writer for an empty database.</summary>
    /// <param name="databaseType">
    /// A name for the structure of the records. Names that start with GeoIP are reserved for MaxMind.
    /// </param>
    /// <param name="ipVersion">6 for both families, or 4 for IPv4 alone.</param>
    public MmdbWriter(string databaseType, int ipVersion = 6)
    {
        ArgumentException.ThrowIfNullOrEmpty(databaseType);
        if (ipVersion is not (4 or 6))
            throw new ArgumentOutOfRangeException(nameof(ipVersion), ipVersion, "The IP version is 4 or 6.");

        _databaseType = databaseType;
        _addressBits = ipVersion == 6 ? 128 : 32;
        _encoder = new(_values);
    }

    /// <summary>
    /// The build time stored in the metadata; by default, the current time. With a fixed build time, the same networks
    /// produce an identical file.
    /// </summary>
    public DateTimeOffset BuildTime { get; set; } = DateTimeOffset.UtcNow;

    /// <summary>
    /// Whether Teredo's <c>2001::/32</c> is also an alias of the IPv4 tree, as in MaxMind's files. Off by default,
    /// since the IPv4 address that follows that prefix is the Teredo server's, not the client's.
    /// </summary>
    public bool AliasesTeredo { get; set; }

    /// <summary>A description for each language code.</summary>
    public IDictionary<string, string> Description { get; } = new OrderedDictionary<string, string>();

    /// <summary>The languages in which records may have names.</summary>
    public IList<string> Languages { get; } = new List<string>();

    /// <summary>
    /// Encodes a value now, so that using it many times costs nothing more. Equal values give the same object.
    /// </summary>
    /// <exception cref="ArgumentException">The format cannot hold the value.</exception>
    public MmdbStoredValue Store(object value)
    {
        var number = _encoder.Encode(value);
        if (!_stored.ContainsKey(number))
            _stored[number] = new(_values, number);
        return _stored[number];
    }

    /// <summary>Assigns a record to a network, replacing any records that its addresses had.</summary>
    /// <exception cref="ArgumentException">The format cannot hold the record.</exception>
    /// <exception cref="MmdbAddressFamilyException">The network is IPv6 and the file holds only IPv4.</exception>
    public void Insert(IPNetwork network, object record)
    {
        var address = new MmdbAddress(network.BaseAddress);
        var first = NumberOf(address);
        var hostBits = (address.IsIPv6 ? 128 : 32) - network.PrefixLength;
        Insert(first, Cidr.LastOf(first, hostBits), record);
    }

    /// <summary>Assigns a record to an inclusive range of addresses, replacing any records that they had.</summary>
    /// <exception cref="ArgumentException">
    /// The two addresses are of different families or out of order, or the format cannot hold the record.
    /// </exception>
    /// <exception cref="MmdbAddressFamilyException">The range is IPv6 and the file holds only IPv4.</exception>
    public void Insert(MmdbAddress first, MmdbAddress last, object record)
    {
        if (first.IsIPv6 != last.IsIPv6 || NumberOf(first) > NumberOf(last))
            throw new ArgumentException($"{first} to {last} is not a range.");
        Insert(NumberOf(first), NumberOf(last), record);
    }

    /// <summary>Writes the file, with the smallest record size that fits, and leaves the stream open.</summary>
    /// <remarks>
    /// In an IPv6 file, IPv4 is stored at <c>::/96</c>. <c>::ffff:0:0/96</c> and <c>2002::/16</c> are each written as
    /// an alias of that subtree, unless they have records of their own.
    /// </remarks>
    public void WriteTo(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Write(stream, storesTails: true);
    }

    /// <summary>
    /// Creates an in-memory reader over the inserted networks. For sparse IPv6 data it uses far less memory than the
    /// file would.
    /// </summary>
    internal MmdbReader ToReader()
    {
        using var bytes = new MemoryStream();
        var tails = Write(bytes, storesTails: false);
        return new(SourceOpener.Open(bytes.GetBuffer().AsMemory(0, (int)bytes.Length)), tails: tails);
    }

    // Writes the database. Returns the tail nodes that were left out, or null if storesTails is true.
    private TailNodes? Write(Stream stream, bool storesTails)
    {
        _tree.MergeEqualNeighbours();

        var aliases = _addressBits == 128 ? Array.FindAll(AliasesTeredo ? [.. Aliases, Teredo] : Aliases, IsEmpty) : [];
        var ipv4 = _tree.Find(0, SearchTree.IPv4Depth);
        try
        {
            if (ipv4 != TreeBuilder.Empty)
                SetAll(aliases, ipv4);
            return WriteSections(stream, storesTails);
        }
        finally
        {
            // Remove the aliases again. More networks may be inserted later, which works only on a tree without
            // aliases.
            SetAll(aliases, TreeBuilder.Empty);
        }
    }

    private UInt128 NumberOf(MmdbAddress address)
    {
        if (!address.IsIPv6)
            return address.High >> 32;
        return _addressBits == 128 ? new(address.High, address.Low) : throw new MmdbAddressFamilyException(address);
    }

    private void Insert(UInt128 first, UInt128 last, object record)
    {
        var link = ~_encoder.Encode(record);
        while (true)
        {
            var hostBits = Cidr.HostBitsAt(first, last);
            _tree.Set(first << (128 - _addressBits), _addressBits - hostBits, link);

            var end = Cidr.LastOf(first, hostBits);
            if (end == last)
                return;
            first = end + 1;
        }
    }

    private bool IsEmpty((UInt128 Bits, int Length) network) =>
        _tree.Find(network.Bits, network.Length) == TreeBuilder.Empty;

    private void SetAll((UInt128 Bits, int Length)[] networks, int link)
    {
        foreach (var (bits, length) in networks)
            _tree.Set(bits, length, link);
    }

    private TailNodes? WriteSections(Stream stream, bool storesTails)
    {
        var data = new DataLayout(_values, usesPointers: true);
        var tree = new TreeLayout(_tree, data, storesTails);
        tree.WriteTo(stream);
        stream.Write(new byte[SearchTree.SeparatorLength]);
        stream.Write(data.Bytes);

        var values = new ValuePool();
        var map = new ValueEncoder(values).Encode(MetadataOf(tree));
        var metadata = new DataLayout(values, usesPointers: false);
        _ = metadata.OffsetOf(map);
        stream.Write(MmdbMetadata.Marker);
        stream.Write(metadata.Bytes);
        return storesTails ? null : tree.ToTailNodes();
    }

    private OrderedDictionary<string, object> MetadataOf(TreeLayout tree) =>
        new()
        {
            ["binary_format_major_version"] = (ushort)2,
            ["binary_format_minor_version"] = (ushort)0,

            // libmaxminddb rejects a file whose build_epoch is 0.
            ["build_epoch"] = (ulong)Math.Max(1, BuildTime.ToUnixTimeSeconds()),
            ["database_type"] = _databaseType,
            ["description"] = Description,
            ["ip_version"] = (ushort)(_addressBits == 128 ? 6 : 4),
            ["languages"] = Languages,
            ["node_count"] = (uint)tree.StoredNodes,
            ["record_size"] = (ushort)tree.RecordSize,
        };
}
