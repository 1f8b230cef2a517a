using FastGeo.Addresses;
using FastGeo.Formatting;

namespace FastGeo.Lists;

/// <summary>What was read from one file or download.</summary>
internal sealed class ListContent
{
    private readonly List<AddressRange> _networks = [];

    /// <summary>The networks in the order of the source, with any duplicates.</summary>
    public IReadOnlyList<AddressRange> Networks => _networks;

    /// <summary>What was skipped. Each warning starts with a line number.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Whether the source is text whose last line has no line break.</summary>
    public bool EndsInMidLine { get; set; }

    /// <summary>Whether that unfinished last line is only the start of a network, such as <c>1.2.</c></summary>
    public bool EndsInPartialNetwork { get; set; }

    /// <exception cref="FailureException">There are too many networks.</exception>
    public void Add(AddressRange network)
    {
        // An IPv6 network such as ::/0 spans the blocks where IPv4 is stored, but says nothing about IPv4.
        if (network.IsIPv6 && network.First <= AddressRange.Mapped.Last)
            _networks.AddRange(network.WithoutIPv4());
        else
            _networks.Add(network);

        if (_networks.Count > ListReader.MaxNetworks)
        {
            throw new FailureException(
                $"It is over the limit of {MessageText.Number(ListReader.MaxNetworks)} networks for a list."
            );
        }
    }
}
