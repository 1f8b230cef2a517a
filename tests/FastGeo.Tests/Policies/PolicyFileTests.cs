using System.Text;
using FastGeo.Policies;

namespace FastGeo.Tests.Policies;

public sealed class PolicyFileTests : Site
{
    [Theory]
    [InlineData("country_code=de,SE", true)]
    [InlineData("COUNTRY_CODE = DE , se", true)]
    [InlineData("country_code=DE", false)]
    [InlineData("country_code!=DE,AT", true)]
    [InlineData("country_code!=SE", false)]
    [InlineData("isp!=Anyone", true)]
    [InlineData("country=sweden continent=europe continent_code=eu", true)]
    [InlineData("city=LINKÖPING region=\"östergötland county\",Other", true)]
    [InlineData("city=Linkoping", false)]
    [InlineData("city is_tor", false)]
    [InlineData("city !is_tor in_european_union", true)]
    [InlineData("is_tor=false is_vpn=TRUE is_proxy!=true", true)]
    [InlineData("!country_code", false)]
    [InlineData("asn=AS64500,as029518 accuracy_radius=76", true)]
    [InlineData("latitude=58.41670 time_zone=europe/stockholm", true)]
    [InlineData("custom custom.Site=\"head \\\"office\\\", #1\" # a comment", true)]
    [InlineData("custom.floor", false)]
    [InlineData("ip=2001:db8::1,89.160.20.0/24", true)]
    [InlineData("ip=::/0", false)]
    [InlineData("ip=::89.160.20.112", false)]
    [InlineData("ip=::ffff:89.160.20.112", true)]
    [InlineData("network=89.160.20.100-89.160.20.112 ip!=89.160.20.113", true)]
    [InlineData("reserved", false)]
    [InlineData("!reserved ip", true)]
    public void A_condition_holds_as_documented(string conditions, bool holds)
    {
        var own = Folder.Write("own.csv", "network,is_vpn,site\n89.160.20.112,true,\"Head \"\"office\"\", #1\"");
        var policies = Folder.Write("policies.txt", $"[p]\nallow {conditions}\ndefault deny");
        var server = new InProcess(this, TimeProvider.System, "--policies", policies, "--override", own);
        var decision = holds ? "\"allow\",\"line\":2" : "\"deny\",\"line\":3";
        Assert.Contains($"\"verdict\":{decision},\"rule\":", server.Ask(Reader, $"/v1/policies/p/{Fixtures.Address}"));
    }

    [Theory]
    [InlineData("Netherlands", "The Netherlands")]
    [InlineData("The Netherlands", "Netherlands")]
    [InlineData("Netherlands", "Nederland")]
    public void A_country_is_matched_however_its_database_spells_it(string inPolicy, string inDatabase)
    {
        var own = Folder.Write("own.csv", $"network,country_code,country\n10.0.0.1,NL,{inDatabase}");
        var policies = Folder.Write("policies.txt", $"[p]\ndeny country=USA,\"{inPolicy}\"\ndefault allow");
        var outcome = Run("policy", "check", "p", "10.0.0.1", "--policies", policies, "--override", own);
        Assert.Contains("\"deny\"", outcome.Ok);
    }

    [Theory]
    [InlineData("country_code=US country_code=GB", true)]
    [InlineData("country=USA country_code=GB", true)]
    [InlineData("country_code=US,GB country_code=gb", false)]
    [InlineData("country_code!=US country_code!=GB", false)]
    public void Conditions_that_never_hold_together_get_a_warning(string conditions, bool warns)
    {
        var policies = Folder.Write("policies.txt", $"[p]\ndeny {conditions}\ndefault allow");
        var outcome = Run("policy", "list", "--policies", policies, "--db", City);
        Assert.Equal((0, warns), (outcome.Exit, outcome.Error.Contains("\"country_code=US,GB\"")));
    }

    [Theory]
    [InlineData("dney is_tor", "Did you mean \"deny\"?")]
    [InlineData("deny contry_code=DE", "Did you mean \"country_code\"?")]
    [InlineData("deny tor", "Did you mean \"is_tor\"?")]
    [InlineData("deny country_code=DE,UK", "Did you mean \"GB\"?")]
    [InlineData("deny country_code=Germany", "Did you mean \"DE\"?")]
    [InlineData("deny country_code=EU", "in_european_union")]
    [InlineData("deny country_code=XX", "no country's code")]
    [InlineData("deny country_code=DE AT", "\"AT\" is no field")]
    [InlineData("deny country_code=DE,", "empty value")]
    [InlineData("deny country=DE", "country_code=DE")]
    [InlineData("deny country=Germny", "\"Germany\"")]
    [InlineData("deny country=Deutschland", "country_code=DE")]
    [InlineData("deny country_code=USA", "Did you mean \"US\"?")]
    [InlineData("deny country_code=DE or country_code=AT", "Commas part values")]
    [InlineData("deny continent=Eurpoe", "Europe")]
    [InlineData("deny region_code=US-CA", "country_code=US region_code=CA")]
    [InlineData("deny city=New York", "needs quotes")]
    [InlineData("deny city=\"New York", "not closed")]
    [InlineData("deny city=“Berlin”", "plain double quotes")]
    [InlineData("deny city='Berlin'", "plain double quotes")]
    [InlineData("deny city==Berlin", "has a =")]
    [InlineData("deny city=Berlin;Bonn", "has a ;")]
    [InlineData("deny city=Berlin# why", "has a #")]
    [InlineData("deny city= is_tor", "lacks a value")]
    [InlineData("deny city=Berlin, asn=1", "lacks a value")]
    [InlineData("deny city=Ber\u200Blin", "invisible")]
    [InlineData("deny is_tor, is_vpn", "field's name")]
    [InlineData("deny is_tor=yes", "true or false")]
    [InlineData("deny !city=Berlin", "city!=")]
    [InlineData("deny asn=Google", "whole number")]
    [InlineData("deny ip=10.0.0.1/8", "10.0.0.0/8")]
    [InlineData("deny ip=010.0.0.1", "no network")]
    [InlineData("deny custom=x", "custom.site")]
    [InlineData("deny # all", "default deny")]
    [InlineData("default alow", "Did you mean \"allow\"?")]
    [InlineData("default allow is_tor", "left over")]
    [InlineData("[other]", "[shop] must end with")]
    public void A_slip_refuses_the_file_with_its_line_and_a_way_out(string line, string advice)
    {
        var message = Refusal(Encoding.UTF8.GetBytes($"# Ours\n[shop]\n{line}\ndefault allow"));
        Assert.StartsWith("policies.txt line 3: ", message);
        Assert.Contains(advice, message);
    }

    [Theory]
    [InlineData("", "has no policy")]
    [InlineData("deny is_tor", "line 1: a [name] must come")]
    [InlineData("[a b]", "line 1: a name is")]
    [InlineData("[a]\ndeny is_tor", "line 2: the policy [a] must end")]
    [InlineData("[a]\ndefault allow\ndeny is_tor", "line 3: this follows the default")]
    [InlineData("[a]\ndefault allow\n[A]", "line 3: there already is")]
    [InlineData("[a]\ndeny city=Köln\ndefault allow", "line 2: it has an invisible character, or is not UTF-8")]
    public void A_file_with_the_wrong_shape_is_refused(string latin1, string cause) =>
        Assert.Contains(cause, Refusal(Encoding.Latin1.GetBytes(latin1)));

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void The_file_reads_the_same_however_it_was_saved(string encoding, string layout)
    {
        var saved = Savings.Of(encoding, layout, "[ Shop ] # ours", "DENY\tcity=Linköping", "Default Allow");
        var server = new InProcess(this, TimeProvider.System, "--policies", Folder.Write("policies.txt", saved));
        Assert.Contains("\"deny\"", server.Ask(Reader, $"/v1/policies/shop/{Fixtures.Address}"));
        Assert.Contains("\"allow\"", server.Ask(Reader, "/v1/policies/shop/6.6.6.6"));
    }

    private static string Refusal(byte[] text) =>
        Assert.Throws<FailureException>(() => PolicyFile.Parse(text, "policies.txt", listNames: [])).Message;
}
