using FastGeo.Fields;
using FastGeo.Formatting;

namespace FastGeo.Summaries;

/// <summary>
/// Writes the members of <c>traits</c> that are merged from all databases on each request, using MaxMind's names.
/// </summary>
internal static class WebServiceTraits
{
    private static readonly SummaryField Proxy = SummaryFields.Named("is_proxy");
    private static readonly SummaryField PublicProxy = SummaryFields.Named("is_public_proxy");
    private static readonly SummaryField ResidentialProxy = SummaryFields.Named("is_residential_proxy");
    private static readonly (string Key, SummaryField Field)[] Copied =
    [
        ("autonomous_system_number", SummaryFields.Named("asn")),
        ("autonomous_system_organization", SummaryFields.Named("as_organization")),
        ("isp", SummaryFields.Named("isp")),
        ("connection_type", SummaryFields.Named("connection_type")),
        ("is_anonymous_vpn", SummaryFields.Named("is_vpn")),
        ("is_tor_exit_node", SummaryFields.Named("is_tor")),
        ("is_relay", SummaryFields.Named("is_relay")),
        ("is_hosting_provider", SummaryFields.Named("is_hosting")),
        ("is_anycast", SummaryFields.Named("is_anycast")),
        ("is_crawler", SummaryFields.Crawler),
        ("lists", SummaryFields.Lists),
    ];

    /// <summary>Every key that is written here, and so must not also be copied from the record.</summary>
    public static string[] Keys { get; } =
    [
        .. Copied.Select(trait => trait.Key),
        SummaryFields.Anonymous.Name,
        PublicProxy.Name,
        ResidentialProxy.Name,
        "ip_address",
        "network",
    ];

    /// <summary>Appends the members, with no comma before the first or after the last.</summary>
    public static void Write(in Summary summary, ByteBuffer output)
    {
        foreach (var (key, field) in Copied)
        {
            if (summary[field] is { IsEmpty: false } value)
                output.Append('"').Append(key).Append("\":"u8).Append(value).Append(',');
        }

        if (!summary[Proxy].IsEmpty)
        {
            // Other vendors have a single proxy flag, which maps to MaxMind's is_public_proxy.
            var isResidential = !summary[ResidentialProxy].IsEmpty;
            if (!isResidential || !summary[PublicProxy].IsEmpty)
                output.Append("\"is_public_proxy\":true,"u8);
            if (isResidential)
                output.Append("\"is_residential_proxy\":true,"u8);
        }

        if (IsAnonymous(summary))
            output.Append("\"is_anonymous\":true,"u8);
        output.Append("\"ip_address\":"u8).Append(summary.Head.Ip);
        output.Append(",\"network\":"u8).Append(summary.Head.Network);
    }

    private static bool IsAnonymous(in Summary summary)
    {
        foreach (var field in SummaryFields.Anonymizers)
        {
            if (!summary[field].IsEmpty)
                return true;
        }

        return !summary[SummaryFields.Anonymous].IsEmpty;
    }
}
