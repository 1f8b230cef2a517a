using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using FastGeo.Addresses;
using FastGeo.Mmdb;

namespace FastGeo.Tests.Support;

internal static class Fixtures
{
    public const string Address = "89.160.20.112";
    public const string Lookup = "/v1/lookup/" + Address;

    public const string Summary =
        """{"ip":"89.160.20.112","network":"89.160.20.112/28","continent_code":"EU","continent":"Europe","country_code":"SE","country":"Sweden","in_european_union":true,"registered_country_code":"DE","region_code":"E","region":"Östergötland County","city":"Linköping","postal_code":"582 22","latitude":58.4167,"longitude":15.6167,"accuracy_radius":76,"time_zone":"Europe/Stockholm","asn":29518,"as_organization":"Bredband2 AB"}""";

    /// <summary>Text that would break out of JSON, CSV, a header or a page if it were not escaped.</summary>
    public const string Hostile = "=1+1,\"x\"\\\r\nX-Evil: <img src=x>%😀";

    /// <summary>A list as people have them: with a title, comments, and entries that are no address.</summary>
    public static readonly string[] List =
    [
        "IP address",
        "# a comment",
        Address,
        "[2001:218::1]:443",
        "10.0.0.1",
        "=cmd|' /C calc'!A0",
        "6.6.6.6 # trailing",
    ];

    /// <summary>A million addresses that all have a record.</summary>
    public static IEnumerable<string> Million =>
        Enumerable.Range(0, 1_000_000).Select(i => $"127.{i >> 16}.{(i >> 8) & 255}.{i & 255}");

    public static DatabaseWriter City(string city = "Linköping") =>
        new DatabaseWriter()
            .Add(
                "89.160.20.112/28",
                new Map
                {
                    ["city"] = new Map { ["names"] = Names(city) },
                    ["continent"] = new Map { ["code"] = "EU", ["names"] = Names("Europe") },
                    ["country"] = new Map
                    {
                        ["iso_code"] = "SE",
                        ["is_in_european_union"] = true,
                        ["names"] = new Map
                        {
                            ["de"] = "Schweden",
                            ["en"] = "Sweden",
                            ["pt-BR"] = "Suécia",
                        },
                    },
                    ["location"] = new Map
                    {
                        ["accuracy_radius"] = (ushort)76,
                        ["latitude"] = 58.4167,
                        ["longitude"] = 15.6167,
                        ["time_zone"] = "Europe/Stockholm",
                    },
                    ["postal"] = new Map { ["code"] = "582 22" },
                    ["registered_country"] = new Map { ["iso_code"] = "DE", ["is_in_european_union"] = true },
                    ["subdivisions"] = new List<object>
                    {
                        new Map { ["iso_code"] = "E", ["names"] = Names("Östergötland County") },
                        new Map { ["iso_code"] = "X" },
                    },
                    ["traits"] = new Map { ["is_legitimate_proxy"] = true },
                }
            )
            .Add(
                "2001:218::/32",
                new Map
                {
                    ["country"] = new Map { ["iso_code"] = "JP", ["names"] = Names("Japan") },
                }
            )
            .Add(
                "5.5.5.0/24",
                new Map
                {
                    ["registered_country"] = new Map { ["iso_code"] = "FR", ["is_in_european_union"] = true },
                }
            )
            .Add(
                "6.6.6.0/24",
                new Map
                {
                    ["country"] = new Map { ["iso_code"] = "US" },
                    ["city"] = new Map { ["names"] = Names(Hostile) },
                    ["location"] = new Map { ["longitude"] = -97.5 },
                }
            )
            .Add("127.0.0.0/8", new Map { ["country"] = new Map { ["iso_code"] = "IS" } });

    /// <summary>The City file as it was built on some day.</summary>
    public static byte[] Edition(string city, ulong day, string type = "GeoLite2-City")
    {
        var writer = City(city);
        writer.Metadata["build_epoch"] = 1_700_000_000 + (day * 86_400);
        writer.Metadata["database_type"] = type;
        return writer.ToBytes();
    }

    public static DatabaseWriter Asn() =>
        new DatabaseWriter(4).Add(
            "89.160.0.0/17",
            new Map { ["autonomous_system_number"] = 29518u, ["autonomous_system_organization"] = "Bredband2 AB" }
        );

    /// <summary>A database of networks from 16.0.0.0 on, in which Germany and France take turns.</summary>
    public static byte[] Checkerboard(int networks)
    {
        var writer = new MmdbWriter("Checkerboard");
        var countries = Array.ConvertAll(["DE", "FR"], code =>
            writer.Store(new Dictionary<string, object> { ["country_code"] = code })
        );
        for (uint i = 0; i < networks; i++)
        {
            var first = (16 << 24) + (16 * i);
            writer.Insert(
                AddressBits.ToAddress(first, isIPv6: false),
                AddressBits.ToAddress(first + 15, isIPv6: false),
                countries[i % 2]
            );
        }

        using var bytes = new MemoryStream();
        writer.WriteTo(bytes);
        return bytes.ToArray();
    }

    /// <summary>Writes a self-signed certificate for this machine, and returns the options that serve it.</summary>
    public static string[] Tls(
        TempFolder folder,
        int port,
        string name = "localhost",
        params IEnumerable<string> otherNames
    )
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name == "localhost" || name.Contains('.') ? name : "localhost");
        foreach (var other in otherNames)
            names.AddDnsName(other);
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        return
        [
            "--listen",
            $"https://127.0.0.1:{port}",
            "--tls-key",
            folder.Write("key.pem", key.ExportPkcs8PrivateKeyPem()),
            "--tls-cert",
            folder.Write("cert.pem", certificate.ExportCertificatePem()),
        ];
    }

    /// <summary>A client's options that take the self-signed certificate.</summary>
    public static SslClientAuthenticationOptions TrustingTls() =>
        new()
        {
            TargetHost = "localhost",
            RemoteCertificateValidationCallback = (_, certificate, _, _) => certificate?.Subject == "CN=localhost",
        };

    private static Map Names(string english) => new() { ["en"] = english };
}
