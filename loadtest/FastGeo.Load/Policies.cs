namespace FastGeo.Load;

/// <summary>What policies cost in checks and in logs, and how long a list of networks or a comparison takes.</summary>
internal static class Policies
{
    private static readonly string[] Conditions =
    [
        "is_tor",
        "is_proxy !is_relay",
        "asn=64500,64501,64502",
        "custom.site=Lab",
        "country_code=AQ,BV,HM,GS,TF city",
        "city=Atlantis,Eldorado region=Nowhere",
        "region=\"Île de Nulle Part\"",
        "time_zone=Etc/Nowhere",
        "postal_code=none",
    ];

    public static void Check(Rig rig)
    {
        // The denials hold for no caller, so most checks go through all 20 lines and then write the headers too.
        var networks = rig.Addresses.Distinct().Take(10_000);
        var denials = Conditions.Concat(Conditions).Select(conditions => $"deny {conditions} !reserved ip=::/0");
        var file = Rig.Save(
            "policies.txt",
            ["[shop]", $"allow ip={string.Join(',', networks)}", .. denials, "default allow"]
        );

        string[] launch = ["env", $"FASTGEO_POLICIES={file}", "FASTGEO_TRUSTED_PROXY=127.0.0.1", Rig.Binary];
        using var server = new Contender(Contender.FastGeo, launch: launch).Ready();
        string[] routes = ["/v1/headers", "/v1/check/shop"];
        foreach (var depth in new[] { 1, 16 })
        {
            Clients.CompareWithFirst(
                $"{depth} at a time",
                rig,
                [.. routes.Select(route => (route, Client.Proxy(route, depth), server))]
            );
        }
    }

    // Both policies are report-only, so their answers are alike, and they differ only in the recording of denials.
    public static void Deny(Rig rig)
    {
        var file = Rig.Save(
            "denying.txt",
            ["[allow] report-only", "default allow", "[record] report-only", "default deny"]
        );
        string[] launch = ["env", $"FASTGEO_POLICIES={file}", "FASTGEO_TRUSTED_PROXY=127.0.0.1", Rig.Binary];
        using var server = new Contender(Contender.FastGeo, launch: launch).Ready();
        Clients.CompareWithFirst(
            "16 at a time",
            rig,
            [
                ("every check allowed", Client.Proxy("/v1/check/allow", 16), server),
                ("every check recorded as a denial", Client.Proxy("/v1/check/record", 16), server),
            ]
        );
    }

    public static void Enrich(Rig rig)
    {
        var addresses = rig.Brief ? rig.Addresses[..10_000] : IPv4(1_000_000);
        var log = Rig.Save(
            "access.log",
            addresses.Select(
                (address, i) => $"{address} - - [01/Jan/2026:00:00:00 +0000] \"GET /page/{i % 1000} HTTP/1.1\" 200 512"
            )
        );
        var file = Rig.Save(
            "shop.txt",
            [
                "[shop]",
                "allow reserved",
                "deny city=Atlantis",
                "allow in_european_union",
                "allow country_code=CH,GB",
                "default deny",
            ]
        );
        string[] plain = [Rig.Binary, "enrich", log, "--db", Database];
        Job.Compare(
            $"a log of {addresses.Length:N0} lines",
            rig,
            rounds: 7,
            new("enrich", plain),
            new("enrich --policy", [.. plain, "--policies", file, "--policy", "shop"])
        );
    }

    // The second file is the first with up to 50,000 networks moved to another country.
    public static void Diff(Rig rig)
    {
        var moved = rig
            .Addresses.Take(rig.Addresses.Length / 4)
            .Select(address => $"{address[..address.LastIndexOf('.')]}.0/24,NZ,Auckland")
            .Distinct();
        var changed = Path.Join(Folder, "changed.mmdb");
        Rig.Shell(
            "\"$@\" 2>/dev/null",
            Rig.Binary,
            "db",
            "build",
            changed,
            Rig.Save("moved.csv", moved.Prepend("network,country_code,city")),
            Database,
            "--force"
        );

        var policies = Rig.Save("diff-policy.txt", ["[shop]", "allow in_european_union", "default deny"]);
        string[] diff = [Rig.Binary, "db", "diff", Database, changed];
        Job.Compare(
            "two City files",
            rig,
            rounds: 5,
            new("db verify, of one", Rig.Binary, "db", "verify", Database),
            new("db diff", diff),
            new("db diff --networks", [.. diff, "--networks"]),
            new("db diff --policy", [.. diff, "--policies", policies, "--policy", "shop"]),
            new("db diff --fields country_code,city", [.. diff, "--fields", "country_code,city"])
        );
    }

    public static void Networks(Rig rig) =>
        Job.Compare(
            "a whole file",
            rig,
            rounds: 7,
            new("db verify", Rig.Binary, "db", "verify", Database),
            new(
                "networks, for the United States",
                Rig.Binary,
                "networks",
                "--db",
                Database,
                "--where",
                "country_code=US"
            )
        );
}
