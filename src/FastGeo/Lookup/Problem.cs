using System.Net;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>Why a request, or one address of a list, has no answer: a public code and a sentence.</summary>
internal readonly record struct Problem(string Code, string Message)
{
    public const string InvalidCode = "address_invalid",
        NotFoundCode = "address_not_found",
        ReservedCode = "address_reserved",
        DamagedCode = "database_damaged";

    // IANA's special-purpose ranges that are not reachable across the Internet, and multicast.
    private static readonly NetworkList Reserved = new(
        (
            "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 "
            + "198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 ::/127 64:ff9b:1::/48 100::/64 2001:2::/48 2001:10::/28 2001:db8::/32 "
            + "3fff::/20 5f00::/16 fc00::/7 fe80::/9 ff00::/8"
        )
            .Split(' ')
            .Select(range => IPNetwork.Parse(range))
    );

    public static Problem Family => new("address_family", "The address is IPv6, and this database holds only IPv4.");

    public static Problem NoSuchPath => new("not_found", "The record has no value at this path.");

    public static Problem Invalid(string cause) => new(InvalidCode, cause);

    public static Problem Absent(MmdbAddress address) =>
        Reserved.Contains(address)
            ? new(ReservedCode, "The address is in a private or reserved range, and no database has a record for it.")
            : new(NotFoundCode, "No database has a record for the address.");

    public static Problem Damaged(MmdbFormatException fault) => new(DamagedCode, fault.Message);

    /// <summary>Appends <c>"error":"…","code":"…"</c>.</summary>
    public ByteBuffer WriteMembers(ByteBuffer output) =>
        output.Append("\"error\":"u8).AppendJsonString(Message).Append(",\"code\":"u8).AppendJsonString(Code);
}
