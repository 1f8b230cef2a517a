using System.Net;

namespace FastGeo.Testing;

/// <summary>Writes small MaxMind DB files. A later network overrides an earlier one where they overlap.</summary>
public sealed class DatabaseWriter(int ipVersion = 6, int recordSize = 24)
{
    private readonly Node _root = new(null);

    public DataWriter Data { get; init; } = new();

    /// <summary>Metadata that replaces the usual. A null leaves the key out.</summary>
    public Dictionary<string, object?> Metadata { get; } = [];

    /// <summary>Gives each link of the tree, from its node's number and its sound value.</summary>
    public Func<int, long, long> Link { get; set; } = (_, link) => link;

    public int NodeCount => Nodes().Count;

    public int DataStart => (NodeCount * recordSize / 4) + 16;

    public DatabaseWriter Add(string network, object record) => Add(IPNetwork.Parse(network), record);

    public DatabaseWriter Add(IPNetwork network, object record)
    {
        var (parent, bit) = Descend(network);
        parent.Children[bit] = Data.Add(record);
        return this;
    }

    /// <summary>Leads IPv6 ranges into the IPv4 tree, as MaxMind's files do.</summary>
    public DatabaseWriter Alias(params string[] networks)
    {
        var (ipv4Parent, _) = Descend(IPNetwork.Parse("::/96"));
        foreach (var (parent, bit) in networks.Select(network => Descend(IPNetwork.Parse(network))))
            parent.Children[bit] = ipv4Parent.Children[0];
        return this;
    }

    public byte[] ToBytes() => [.. Tree(), .. Data.Bytes, .. Trailer()];

    public string Save(string path)
    {
        File.WriteAllBytes(path, ToBytes());
        return path;
    }

    /// <summary>The search tree and the separator.</summary>
    public byte[] Tree()
    {
        var nodes = Nodes();
        var numbers = nodes.Index().ToDictionary(each => each.Item, each => each.Index);
        List<byte> bytes = [];
        foreach (var (index, node) in nodes.Index())
        {
            var links = Array.ConvertAll(node.Children, child => Link(index, SoundLinkTo(child)));
            var width = recordSize == 32 ? 4 : 3;
            bytes.AddRange(BitConverter.GetBytes(links[0])[..width].Reverse());
            if (recordSize == 28)
                bytes.Add((byte)((links[0] >> 24 << 4) | (links[1] >> 24)));
            bytes.AddRange(BitConverter.GetBytes(links[1])[..width].Reverse());
        }

        return [.. bytes, .. new byte[16]];

        long SoundLinkTo(object? child) =>
            child switch
            {
                Node next => numbers[next],
                long offset => nodes.Count + 16 + offset,
                _ => nodes.Count,
            };
    }

    /// <summary>The marker and the metadata.</summary>
    public byte[] Trailer()
    {
        Dictionary<string, object?> metadata = new()
        {
            ["binary_format_major_version"] = (ushort)2,
            ["binary_format_minor_version"] = (ushort)0,
            ["build_epoch"] = 1_700_000_000UL,
            ["database_type"] = "Fixture",
            ["description"] = new Dictionary<string, object> { ["en"] = "A test fixture" },
            ["ip_version"] = (ushort)ipVersion,
            ["languages"] = new List<object> { "en", "de", "pt-BR", "zh-CN" },
            ["node_count"] = (uint)NodeCount,
            ["record_size"] = (ushort)recordSize,
        };
        foreach (var (key, value) in Metadata)
            metadata[key] = value;

        var writer = new DataWriter(usePointers: false);
        writer.Add(
            metadata.Where(entry => entry.Value is not null).ToDictionary(entry => entry.Key, entry => entry.Value!)
        );
        return [0xAB, 0xCD, 0xEF, .. "MaxMind.com"u8, .. writer.Bytes];
    }

    private (Node Parent, int Bit) Descend(IPNetwork network)
    {
        var bytes = network.BaseAddress.GetAddressBytes();
        var padding = ipVersion == 6 ? 16 - bytes.Length : 0;
        bytes = [.. new byte[padding], .. bytes];
        var node = _root;
        for (var depth = 0; ; depth++)
        {
            var bit = (bytes[depth / 8] >> (7 - (depth % 8))) & 1;
            if (depth == network.PrefixLength + (8 * padding) - 1)
                return (node, bit);

            var next = node.Children[bit] as Node ?? new Node(inherited: node.Children[bit]);
            node.Children[bit] = next;
            node = next;
        }
    }

    private List<Node> Nodes()
    {
        List<Node> nodes = [_root];
        HashSet<Node> seen = [_root];
        for (var i = 0; i < nodes.Count; i++)
        {
            foreach (var child in nodes[i].Children.OfType<Node>())
            {
                var isNew = seen.Add(child);
                if (isNew)
                    nodes.Add(child);
            }
        }

        return nodes;
    }

    private sealed class Node(object? inherited)
    {
        public object?[] Children { get; } = [inherited, inherited];
    }
}
