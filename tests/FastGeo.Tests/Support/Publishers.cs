using System.Security.Cryptography.X509Certificates;
using FastGeo.Lists;

namespace FastGeo.Tests.Support;

/// <summary>
/// An HTTPS proxy on loopback that plays DB-IP, every publisher in the catalogue, and a payment provider.
/// </summary>
internal static class Publishers
{
    public const string Payments = "https://pay.example/ips.json";
    public const string PaymentsAddress = "3.5.140.7";

    /// <summary>
    /// Starts the proxy, and sends all of a site's HTTPS requests to it. Each list has one made-up network.
    /// </summary>
    public static FileHost Start(Site site)
    {
        var urls = Catalogue.All.SelectMany(list => list.Urls).Append(Payments).Select(url => new Uri(url)).ToList();
        _ = Fixtures.Tls(site.Folder, port: 0, name: "download.db-ip.com", urls.Select(url => url.Host).Distinct());
        var proxy = site.Own(
            new FileHost(X509Certificate2.CreateFromPemFile(site.Folder["cert.pem"], site.Folder["key.pem"]))
        );
        site.Variables["HTTPS_PROXY"] = proxy.Url;
        site.Variables["SSL_CERT_FILE"] = site.Folder["cert.pem"];

        proxy.Files[$"/free/dbip-city-lite-{DateTime.UtcNow:yyyy-MM}.mmdb.gz"] = Packing.Gzip(
            File.ReadAllBytes(site.City)
        );
        proxy.Files[$"/free/dbip-asn-lite-{DateTime.UtcNow:yyyy-MM}.mmdb.gz"] = Packing.Gzip(
            File.ReadAllBytes(site.Asn)
        );
        foreach (var (index, url) in urls.Index())
            proxy.Put(url.AbsolutePath, $"45.0.{index}.0/24\n");
        proxy.Put(new Uri(Payments).AbsolutePath, $$"""{"WEBHOOKS":["{{PaymentsAddress}}"]}""");
        return proxy;
    }

    /// <summary>
    /// The real files of a list in the catalogue, in the order of its URLs. It is empty if there are none.
    /// </summary>
    public static string[] SamplesOf(string name) =>
        [
            .. Directory
                .GetFiles(PublicFiles.In(PublicFiles.ListSamples))
                .Where(path => Path.GetFileNameWithoutExtension(path).Replace("-v4", "").Replace("-v6", "") == name)
                .Order(),
        ];
}
