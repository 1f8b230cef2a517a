using FastGeo.Addresses;

namespace FastGeo.Networks;

/// <summary>The ranges that a search found in one address family.</summary>
internal sealed class FoundRanges(bool isIPv6) : PackedRanges
{
    public bool IsIPv6 => isIPv6;
}
