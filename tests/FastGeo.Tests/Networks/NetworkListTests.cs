namespace FastGeo.Tests.Networks;

public sealed class NetworkListTests : Site
{
    [Theory]
    [InlineData("country_code=SE,JP", "89.160.20.112/28 2001:218::/32")]
    [InlineData("asn=29518 !city ip=89.160.20.0/24", "89.160.20.0/26 89.160.20.64/27 89.160.20.96/28 89.160.20.128/25")]
    [InlineData("ip=10.0.0.0/9,10.128.0.0/9,::1,2002::/16", "10.0.0.0/8 ::1/128 2002::/16")]
    [InlineData("ip=0.0.0.0/0", "0.0.0.0/0")]
    [InlineData("ip=2002::/15 !country_code", "2003::/16")]
    public void The_list_is_the_fewest_networks_without_the_aliases_of_IPv4(string where, string expected) =>
        Assert.Equal(expected.Split(' '), Run("networks", "--db", City, "--db", Asn, "--where", where).Lines);

    [Fact]
    public void Teredo_is_left_out_only_where_a_file_leads_it_into_IPv4()
    {
        var aliased = Fixtures.City().Alias("2001::/32").Save(Folder["aliased.mmdb"]);
        string[] search = ["networks", "--where", "ip=2001::/31 !country_code", "--db"];
        Assert.Equal("2001::/31", Run([.. search, City]).Ok);
        Assert.Equal("2001:1::/32", Run([.. search, aliased]).Ok);
    }

    [Fact]
    public void The_route_gives_the_commands_list_with_an_ETag_that_follows_it()
    {
        var server = Serve(
            "--policies",
            Folder.Write("policies.txt", "[shop]\ndeny country_code=SE,JP\ndefault allow")
        );
        const string Target = "/v1/networks?policy=shop&verdict=deny&format=nginx&family=4";
        var list = server.Get(Target, Admin);
        Assert.Equal("89.160.20.112/28 1;\n", list.Text);

        var known = $"If-None-Match: W/{list.Header("ETag")}";
        Assert.Equal(304, server.Get(Target, Admin, known).Status);
        Assert.Equal(304, server.Get("/v1/networks?where=city+asn%3D29518&format=nginx&family=4", Admin, known).Status);
        Assert.Equal(200, server.Get(Target.Replace("nginx", "cidr"), Admin, known).Status);
        Assert.Equal(200, server.Get(Target.Replace("deny", "allow"), Admin, known).Status);

        Assert.Equal("404 not_found", server.Get(Target.Replace("shop", "none"), Admin).Verdict);
        string[] wrong =
        [
            "",
            "policy=shop",
            "where=town",
            "where=city&verdict=deny",
            "where=city&family=5",
            "where=city&name=a;b",
        ];
        Assert.All(wrong, query =>
            Assert.Equal("400 parameter_invalid", server.Get($"/v1/networks?{query}", Admin).Verdict)
        );

        var large = ServeWith().Get("/v1/networks?where=country_code=US&format=ipset", Admin);
        Assert.Equal(Run("networks", "--where", "country_code=US", "--format", "ipset").Out, large.Text);
    }

    [Theory]
    [InlineData("country_code=US")]
    [InlineData("country_code=US city")]
    [InlineData("ip")]
    public void Nft_nginx_and_HAProxy_accept_the_lists(string where)
    {
        var nft = Needs.Program("nft");
        _ = Child.Run("unshare", "-n", nft, "-c", "-f", Save(where, "nftables")).Ok;
        _ = Child
            .Run([.. Nginx.CommandFor(Folder, $"geo $listed {{ default 0; include {Save(where, "nginx")}; }}"), "-t"])
            .Ok;

        var settings =
            $"defaults\n mode http\n timeout client 1s\nfrontend web\n bind 127.0.0.1:1\n http-request deny if {{ src -f {Save(where, "cidr")} }}\n";
        _ = Child.Run(Needs.Program("haproxy"), "-c", "-f", Folder.Write("haproxy.cfg", settings)).Ok;
    }

    // Each runs in a network namespace of its own, so the machine's firewall is not touched.
    [Theory]
    [InlineData("nftables", "nft", "-f", "get element inet fastgeo fastgeo_v4 { $1 }")]
    [InlineData("ipset", "ipset", "restore -file", "test fastgeo_v4 $1")]
    public void Loading_a_list_again_replaces_the_set(string format, string name, string load, string test)
    {
        var program = Needs.Program(name);
        string[] lists = ["country_code=US", "country_code=US,GB", "country_code=GB", "ip", "city"];
        var script = $$"""
            has() { {{program}} {{test}} >/dev/null 2>&1 && printf 1 || printf 0; }
            for list; do {{program}} {{load}} "$list"; has 8.8.8.8; has 81.2.69.142; printf ' '; done
            """;
        using var child = new Child([
            "unshare",
            "-n",
            "sh",
            "-ec",
            script,
            "-",
            .. lists.Select(where => Save(where, format)),
        ]);

        // nft reads a whole set for each query, which takes seconds for 250,000 networks, and longer on a busy machine.
        Assert.Equal("10 11 01 11 00", child.Finish(TimeSpan.FromMinutes(8)).Ok);
    }

    [Fact]
    public void An_empty_list_warns()
    {
        var outcome = Run("networks", "--db", City, "--where", "country_code=NZ");
        Assert.Equal("", outcome.Ok);
        Assert.Contains("empty", outcome.Error);
    }

    [Theory]
    [InlineData("lt ge gt ip drop th", 400)]
    [InlineData("us de in to LT lt_v4", 200)]
    public void A_sets_name_is_refused_or_is_one_that_nft_takes(string names, int status)
    {
        var nft = Needs.Program("nft");
        var server = Serve();
        foreach (var name in names.Split(' '))
        {
            var target = $"/v1/networks?where=city&format=nftables&name={name}";
            var ofOneFamily = server.Get($"{target}&family=4", Admin);
            Assert.Equal(status, ofOneFamily.Status);
            var list = status == 200 ? ofOneFamily : server.Get(target, Admin);
            _ = Child.Run("unshare", "-n", nft, "-c", "-f", Folder.Write("list.nft", list.Text)).Ok;
        }
    }

    // From the built-in data.
    private string Save(string where, string format) =>
        Folder.Write($"{Guid.NewGuid()}.{format}", Run("networks", "--where", where, "--format", format).Ok + "\n");
}
