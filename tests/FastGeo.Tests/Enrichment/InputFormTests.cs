using FastGeo.Enrichment.Forms;
using static FastGeo.Tests.Enrichment.Enriching;

namespace FastGeo.Tests.Enrichment;

/// <summary>What each kind of input gains, and where. In these tests, what is added stands between « and ».</summary>
public sealed class InputFormTests
{
    private const string Agent = "\"Mozilla/5.0 (X11) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0\"";

    [Theory]
    [InlineData("name,ip«,geo_country_code»\nann,6.6.6.6«,US»\n")]
    [InlineData("Preis;IP«;geo_country_code»\r\n1,5;6.6.6.6«;US»\r\n2,5;\" 89.160.20.112 \"«;SE»")]
    [InlineData("a\tb«\tgeo_country_code»\r6.6.6.6:80\tx,y«\tUS»\r")]
    [InlineData(" id | ip«|geo_country_code»\n  1 | 2001:218::1«|JP»\n")]
    [InlineData("IP address«,geo_country_code»\n6.6.6.6«,US»\n\nnone«,»\n")]
    [InlineData("Visitors, March\n\nwho,where«,geo_country_code»\nann,6.6.6.6«,US»\n")]
    [InlineData("IP report,,\n,,\nfrom,n,note«,geo_country_code»\n6.6.6.6,1,x«,US»\n")]
    [InlineData("sep=;\nip;2024;2025«;geo_country_code»\n6.6.6.6;1;2«;US»\n")]
    [InlineData(",ip«,geo_country_code»\n0,unknown«,»\n1,«,»\n2,6.6.6.6«,US»\n")]
    [InlineData("ip,a,b«,geo_country_code»\n6.6.6.6«,,,US»\n8.8.8.8,1«,,»\n6.6.6.6,1,2«,US»\n6.6.6.6,1,2,3«,US»\n")]
    [InlineData("ip,a«,,geo_country_code»\n6.6.6.6,1,«,US»\n6.6.6.6,1,«,US»\n6.6.6.6,1,«,US»\n")]
    [InlineData("note,ip«,geo_country_code»\n\"a\n\"\"1.1.1.1\"\",\r\nb\",6.6.6.6«,US»\n5\" pipe,6.6.6.6«,US»\n")]
    [InlineData("ip,note«,geo_country_code»\n6.6.6.6,1.1.1.1«,US»\n6.6.6.6,a«,US»\n6.6.6.6,b«,US»\n")]
    [InlineData("n,ip,sum«,geo_country_code»\n1,\"::1, 6.6.6.6\",5«,US»\n2,6.6.6.6,6«,US»\n3,\"2.2.2.2, ::1\",7«,»\n")]
    [InlineData("n;ip«;geo_country_code»\n1;1.1.1.0/24«;»\n2;2.2.2.0/24«;»\n3;6.6.6.6«;US»\n")]
    [InlineData("ann,-,1«,»\nbob,6.6.6.6,2«,US»\n")]
    [InlineData("time,message«,geo_country_code»\n10:00,started«,»\n10:01,login from 6.6.6.6«,US»\n")]
    [InlineData("user,text«,geo_country_code»\nann,by 6.6.6.6«,US»\n1.1.1.1,by 6.6.6.6«,US»\nbo,by 6.6.6.6«,US»\n")]
    [InlineData(
        "Id,Kind«,,geo_country_code»\r\n1,A,\"No.\r\n\tName:\tbob\r\n\tFrom:\t6.6.6.6\r\n\tPort:\t0\"«,US»\r\n"
    )]
    [InlineData("1,\"It failed.\nFrom: 6.6.6.6\nPort: 0\"«,US»\n2,\"It failed.\nFrom: 8.8.8.8\"«,»\n")]
    [InlineData("name,ip«,geo_country_code»\n")]
    [InlineData("name,ip«,geo_country_code»\nann,«,»\n")]
    public void A_table_gains_columns(string marked) => AssertGains(marked);

    [Theory]
    [InlineData("{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n{\"ip\":\"8.8.8.8\"}\n{}\n")]
    [InlineData("{ \"a\": {\"b\": [\"\\u0036.6.6.6\"]}, \"c\": \"}\" «,\"geo\":{\"country_code\":\"US\"}»} \r\n")]
    [InlineData("{\"ip\":\"6.6.6.6\",\"items\":[{},{}]«,\"geo\":{\"country_code\":\"US\"}»}")]
    [InlineData("{\"log\":\"6.6.6.6 GET\\n\",\"stream\":\"stdout\"«,\"geo\":{\"country_code\":\"US\"}»}")]
    [InlineData("{\"ip\":\"\",\"items\":[{},{}]}")]
    [InlineData("{\"id.orig_h\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}")]
    [InlineData(
        "6.6\"}\n{\"ip\":\"6.6.6.6\"\n{\"ip\":\"6.6.6.6\"}}\n{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n"
    )]
    [InlineData("{\"ip\":\"\\ud800\"}\n\n{\"ip\":7}\n{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n[1]\n")]
    public void A_JSON_line_gains_a_member_unless_it_is_broken(string marked) => AssertGains(marked);

    [Theory]
    [InlineData($"6.6.6.6 - - [24/Dec/2026:10:26:59 +0000] \"GET /a,b HTTP/1.1\" 200 3 \"-\" {Agent}")]
    [InlineData(
        $"6.6.6.6 - - [24/Dec/2026:10:26:59 +0000] \"GET / HTTP/1.1\" 200 3 {Agent} \"1.1.1.1, 2.2.2.2, 3.3.3.3\""
    )]
    [InlineData("2026/12/24 10:26:59 [error] 7#7: *1 open() failed, client: 6.6.6.6, server: a, host: \"10.0.0.1\"")]
    [InlineData($"www.example.com:80 6.6.6.6 - - [24/Dec/2026:10:26:59 +0000] \"GET / HTTP/1.1\" 200 3 \"-\" {Agent}")]
    [InlineData(
        "[Thu Dec 24 10:26:59.123456 2026] [authz_core:error] [pid 7:tid 8] [client 6.6.6.6:5132] AH01630: denied"
    )]
    [InlineData("Dec 24 10:26:59 web sshd[7]: Failed password for invalid user a,b from 6.6.6.6 port 22 ssh2")]
    [InlineData(
        "Dec 24 10:26:59 lb haproxy[7]: ::ffff:6.6.6.6:5132 [24/Dec/2026:10:26:59.655] a b/c 0/0/1/2/3 200 9 - - ----"
    )]
    [InlineData(
        $"h2 2026-12-24T10:26:59.186641Z app/a/50dc6c49 6.6.6.6:2817 10.0.0.1:80 0.000 0.001 0.000 200 {Agent}"
    )]
    [InlineData("6.6.6.6")]
    public void A_log_of_nginx_Apache_sshd_HAProxy_or_AWS_gains_pairs(string line)
    {
        var marked = $"{line}« geo_country_code=US»";
        AssertGains(marked);
        AssertGains($"Starting up, please wait\n{marked}\n{marked}\r\n\n{marked}");
    }

    [Theory]
    [InlineData("")]
    [InlineData("\n\n")]
    [InlineData("No address here, sorry\n")]
    [InlineData("2026-12-24 10:26:59,123 started\n2026-12-24 10:26:59,456 stopped\n")]
    [InlineData("# my list\n6.6.6.6« geo_country_code=US»\n")]
    [InlineData("web-1  | Server started\nweb-1  | 6.6.6.6 - - GET« geo_country_code=US»\n")]
    [InlineData("db-1 | ready\nweb-1 | from 6.6.6.6« geo_country_code=US»\n")]
    [InlineData("web-1  | Server started\n")]
    [InlineData("INFO,started\nINFO,login from 6.6.6.6« geo_country_code=US»\n")]
    [InlineData("4,tcp,6.6.6.6,1.1.1.1,22« geo_country_code=US»\n6,0,x,2001:218::1,::1,22« geo_country_code=JP»\n")]
    [InlineData("Mar 1 10:00:00 fw log[1]: 4,6.6.6.6,1.1.1.1« geo_country_code=US»\n")]
    [InlineData("{\"a\":\\x22}\n{\"a\":\\x22}\n{\"ip\":6.6.6.6}« geo_country_code=US»\n")]
    [InlineData("a\r6.6.6.6 \"b\rc« geo_country_code=US»\n")]
    public void Other_text_gains_only_where_it_has_an_address(string marked) => AssertGains(marked);

    [Theory]
    [InlineData("src,Dst«,geo_country_code»\n1.1.1.1,6.6.6.6«,US»\n", "dst")]
    [InlineData("src,dst«,geo_country_code»\n1.1.1.1,6.6.6.6«,US»\n", "2")]
    [InlineData("x,1«,geo_country_code»\n1.1.1.1,6.6.6.6«,US»\n", "2")]
    [InlineData("1.1.1.1,6.6.6.6«,US»\n", "2")]
    [InlineData("{\"a\":\"1.1.1.1\",\"b\":{\"a\":\"6.6.6.6\"}«,\"geo\":{\"country_code\":\"US\"}»}\n", "b.a")]
    [InlineData("from 1.1.1.1 to 6.6.6.6« geo_country_code=US»\nfrom 6.6.6.6\n", "2")]
    [InlineData("log,ip«,geo_country_code»\nto 1.1.1.1,«,»\nto 1.1.1.1,«,»\nto 1.1.1.1,6.6.6.6«,US»\n", "ip")]
    [InlineData("", "ip")]
    public void The_column_can_be_chosen(string marked, string column) => AssertGains(marked, column);

    [Fact]
    public void The_kind_can_be_chosen()
    {
        AssertGains("a,ip\nann,6.6.6.6« geo_country_code=US»\n", kind: InputKind.Text);
        AssertGains("6.6.6.6«,US»\n", kind: InputKind.Table);
        AssertGains("a\nb\n{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n", kind: InputKind.JsonLines);
    }

    [Theory]
    [InlineData("n,ip«,geo_country_code»\n", "1,«,»\n", "2,6.6.6.6«,US»\n")]
    [InlineData("", "{\"msg\":\"on 0.0.0.0:80\"}\n", "{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n")]
    [InlineData("", "{\"n\":1}\n", "{\"ip\":\"6.6.6.6\"«,\"geo\":{\"country_code\":\"US\"}»}\n")]
    public void The_first_address_may_come_far_down(string header, string without, string with) =>
        AssertGains(header + string.Concat(Enumerable.Repeat(without, 40_000)) + with);

    [Theory]
    [InlineData("src,dst\n1.1.1.1,6.6.6.6\n", null, "Several columns hold addresses: \"src\" (1), \"dst\" (2).")]
    [InlineData("1.1.1.1,6.6.6.6\n", null, "Several columns hold addresses: 1, 2.")]
    [InlineData("a,b\n1.1.1.1,-\n1.1.1.1,-\n1.1.1.1,6.6.6.6\n", null, "Several columns hold addresses")]
    [InlineData("{\"a\":\"1.1.1.1\",\"b\":{\"c\":\"::1\"}}", null, "Several members hold addresses: \"a\", \"b.c\".")]
    [InlineData("n,ip\n1,1.1.1.1\n", "addr", "There is no column \"addr\". The columns are \"n\" (1), \"ip\" (2).")]
    [InlineData("n,ip\n1,1.1.1.1\n", "3", "There is no column \"3\".")]
    [InlineData("ip,IP\n1.1.1.1,1.1.1.1\n", "ip", "Several columns have that name")]
    [InlineData("{\"client\":\"1.1.1.1\"}\n", "clinet", "Did you mean \"client\"?")]
    [InlineData("{\"a\":{\"peer\":\"::1\",\"client\":\"::2\"}}\n", "client", "Did you mean \"a.client\"?")]
    [InlineData("from 1.1.1.1\n", "ip", "read as text")]
    public void A_column_in_doubt_is_never_guessed(string input, string? column, string message) =>
        Assert.Contains(message, Assert.Throws<UsageException>(() => Text(input, column)).Message);

    [Theory]
    [InlineData("PK\u0003\u0004", "spreadsheet")]
    [InlineData("BZh91AY&SY", "not with gzip")]
    [InlineData("[{\"ip\":\"6.6.6.6\"}]", "JSON document")]
    [InlineData("{\n  \"ip\": \"6.6.6.6\"\n}\n", "JSON document")]
    [InlineData("{\"Records\":[{\"ip\":\"6.6.6.6\"},{\"ip\":\"a\"}]}", "jq -c '.Records[]'")]
    [InlineData("{\"Records\":[{\"ip\":\"::1\"},{}]}\n{\"Records\":[{\"ip\":\"::1\"},{}]}\n", "jq -c '.Records[]'")]
    [InlineData("{\n \"took\": 1,\n \"hits\": {\"hits\": [{\"ip\": \"6.6.6.6\"}]}\n}\n", "jq -c '.hits.hits[]'")]
    [InlineData("{\"it's\":1,\"value\":[{\"ip\":\"6.6.6.6\"},{\"ip\":\"1.1.1.1\"},{\"i", "jq -c '.value[]'")]
    public void What_cannot_be_added_to_is_refused_with_its_cause(string input, string message) =>
        Assert.Contains(message, Assert.Throws<FailureException>(() => Text(input)).Message);

    [Theory]
    [MemberData(nameof(Savings.Tidy), MemberType = typeof(Savings))]
    public void A_table_reads_the_same_however_it_was_saved(string encoding, string layout) =>
        Assert.Equal(
            "Städte,ip,geo_country_code\nKöln,6.6.6.6,US",
            Bytes(Savings.Of(encoding, layout, "Städte,ip", "Köln,6.6.6.6"))
                .ReplaceLineEndings("\n")
                .Trim('\uFEFF', '\n')
        );
}
