using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>The published lists that can be used by name alone. Each stays under its publisher's terms.</summary>
internal static class Catalogue
{
    /// <summary>The name that stands for every list in the catalogue.</summary>
    public const string Everything = "all";

    private const string X4B = "https://raw.githubusercontent.com/X4BNet/lists_vpn/main/output";

    public static IReadOnlyList<ListDefinition> All { get; } =
    [
        Entry("tor", "is_tor", "https://check.torproject.org/torbulkexitlist") with
        {
            MaxRefreshInterval = TimeSpan.FromHours(1),
        },
        Entry("vpn", "is_vpn", $"{X4B}/vpn/ipv4.txt", $"{X4B}/vpn/ipv6.txt"),
        Entry("datacenter", "is_hosting", $"{X4B}/datacenter/ipv4.txt", $"{X4B}/datacenter/ipv6.txt"),
        Entry("icloud-relay", "is_relay", "https://mask-api.icloud.com/egress-ip-ranges.csv"),
        Entry("aws", "is_hosting", "https://ip-ranges.amazonaws.com/ip-ranges.json"),
        Entry("google-cloud", "is_hosting", "https://www.gstatic.com/ipranges/cloud.json"),
        Entry("oracle-cloud", "is_hosting", "https://docs.oracle.com/en-us/iaas/tools/public_ip_ranges.json"),
        Entry("digitalocean", "is_hosting", "https://digitalocean.com/geo/google.csv"),
        Entry("linode", "is_hosting", "https://geoip.linode.com/"),
        Entry("googlebot", "is_crawler", "https://developers.google.com/static/crawling/ipranges/common-crawlers.json"),
        Entry("bingbot", "is_crawler", "https://www.bing.com/toolbox/bingbot.json"),
        Entry("gptbot", "is_crawler", "https://openai.com/gptbot.json"),
        Entry("chatgpt-user", "is_crawler", "https://openai.com/chatgpt-user.json"),
        Entry("perplexitybot", "is_crawler", "https://www.perplexity.ai/perplexitybot.json"),
        Entry("cloudflare", flag: null, "https://www.cloudflare.com/ips-v4", "https://www.cloudflare.com/ips-v6"),
        Entry("fastly", flag: null, "https://api.fastly.com/public-ip-list"),
        // Spamhaus may block an address that downloads more often than once an hour.
        Entry(
            "spamhaus-drop",
            flag: null,
            "https://www.spamhaus.org/drop/drop_v4.json",
            "https://www.spamhaus.org/drop/drop_v6.json"
        ) with
        {
            MinTimeBetweenRequests = TimeSpan.FromHours(1),
        },
    ];

    public static IEnumerable<string> Names => All.Select(list => list.Name);

    public static ListDefinition? Find(string name) =>
        All.FirstOrDefault(list => NameRules.Comparer.Equals(list.Name, name));

    private static ListDefinition Entry(string name, string? flag, params string[] urls) =>
        new(name)
        {
            Flag = flag,
            Urls = urls,
            HasCatalogueUrls = true,
        };
}
