using System.Net;
using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>
/// The result of a lookup: the network that contains the address, and that network's record if it has one.
/// </summary>
public readonly struct MmdbResult
{
    private readonly DataSection? _data;
    private readonly uint _offset;

    internal MmdbResult(DataSection? data, uint offset, MmdbAddress address, int prefixLength)
    {
        _data = data;
        _offset = offset;
        Address = address;
        PrefixLength = prefixLength;
    }

    /// <summary>Whether the network has a record.</summary>
    public bool Found => _data is not null;

    /// <summary>The address that was looked up. When listing networks, the network's first address.</summary>
    public MmdbAddress Address { get; }

    /// <summary>
    /// The prefix length of <see cref="Network"/>, in the family of <see cref="Address"/>: at most 32 for IPv4.
    /// </summary>
    public int PrefixLength { get; }

    /// <summary>
    /// The network whose addresses all get this result, even if there is no record. This property allocates; use
    /// <see cref="MmdbAddress.Mask"/> to avoid that.
    /// </summary>
    public IPNetwork Network => new(Address.Mask(PrefixLength).ToIPAddress(), PrefixLength);

    /// <summary>
    /// The record's offset in the data section, or -1 for a miss. Reading it does not touch the record.
    /// </summary>
    public long Offset => Found ? _offset : -1;

    /// <summary>The record, or no value for a miss.</summary>
    public MmdbValue Record => _data is null ? default : new(_data, _offset);
}
