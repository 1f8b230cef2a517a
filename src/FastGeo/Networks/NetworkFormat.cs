namespace FastGeo.Networks;

/// <summary>
/// An output format for a list of networks, made of templates in which <c>SET</c> and <c>FAMILY</c> are substituted.
/// </summary>
/// <param name="Name">The name by which users select the format.</param>
internal sealed record NetworkFormat(string Name)
{
    // Never change maxelem: ipset's create fails if the set already exists with a different limit.
    private const string SetType = "hash:net family FAMILY maxelem 16777216 -exist";

    private static readonly NetworkFormat[] All =
    [
        new("cidr"),
        new("nginx") { AfterEach = " 1;" },
        // nft loads a file as one transaction, so no packet sees the set between its flush and its new elements.
        new("nftables")
        {
            Families = ("ipv4_addr", "ipv6_addr"),
            Head = """
                add table inet fastgeo
                add set inet fastgeo SET { type FAMILY; flags interval; }
                flush set inet fastgeo SET

                """,
            Opening = "add element inet fastgeo SET {\n",
            BeforeEach = "  ",
            AfterEach = ",",
            Closing = "}\n",
        },
        // ipset has no transactions, so a second set is filled and then swapped in.
        new("ipset")
        {
            Families = ("inet", "inet6"),
            Head = $"""
                create SET {SetType}
                create SET_new {SetType}
                flush SET_new

                """,
            BeforeEach = "add SET_new ",
            Foot = """
                swap SET_new SET
                destroy SET_new

                """,
            MinPrefixLength = 1,
        },
    ];

    public (string IPv4, string IPv6) Families { get; init; } = ("", "");

    public string Head { get; init; } = "";

    /// <summary>The text written before the networks. It is omitted if the list is empty.</summary>
    public string Opening { get; init; } = "";

    public string BeforeEach { get; init; } = "";

    public string AfterEach { get; init; } = "";

    public string Closing { get; init; } = "";

    public string Foot { get; init; } = "";

    /// <summary>The shortest prefix that the target program can load. Larger networks are split.</summary>
    public int MinPrefixLength { get; init; }

    public static NetworkFormat? Named(string name) =>
        Array.Find(All, format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
