using FastGeo.Addresses;
using FastGeo.Formatting;
using FastGeo.Mmdb;

namespace FastGeo.Summaries;

/// <summary>Why a request, or one address in a list, has no answer: a public error code and a message.</summary>
internal readonly record struct Problem(string Code, string Message)
{
    public const string InvalidCode = "address_invalid";
    public const string NotFoundCode = "address_not_found";
    public const string ReservedCode = "address_reserved";
    public const string DamagedCode = "database_damaged";

    public static Problem IPv6NotSupported =>
        new("address_family", "The address is IPv6, and this database holds only IPv4.");

    public static Problem NoSuchPath => new("not_found", "The record has no value at this path.");

    public static Problem Invalid(string cause) => new(InvalidCode, cause);

    public static Problem NoRecord(MmdbAddress address) =>
        AddressSet.Reserved.Contains(address)
            ? new(ReservedCode, "The address is in a private or reserved range, and no database has a record for it.")
            : new(NotFoundCode, "No database has a record for the address.");

    public static Problem Damaged(MmdbFormatException error) => new(DamagedCode, error.Message);

    /// <summary>Appends <c>{"ip","error","code"}</c> for an entry of a list.</summary>
    public void WriteFor(ReadOnlySpan<byte> entry, ByteBuffer output)
    {
        output.Append("{\"ip\":"u8).AppendJsonString(entry).Append(',');
        WriteMembers(output);
        output.Append('}');
    }

    /// <summary>Appends <c>"error":"…","code":"…"</c>.</summary>
    public void WriteMembers(ByteBuffer output) =>
        output.Append("\"error\":"u8).AppendJsonString(Message).Append(",\"code\":"u8).AppendJsonString(Code);
}
