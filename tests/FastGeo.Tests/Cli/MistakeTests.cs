namespace FastGeo.Tests.Cli;

/// <summary>A mistake gets one line that names its cause, and an exit status that tells usage from failure.</summary>
public sealed class MistakeTests : Site
{
    private static readonly Raw Damage = new(0, 200);

    // In these command lines a word with an @ is a file in the test's folder, and '' is an empty argument.
    [Theory]
    [InlineData("serve --listen 8080", "not a place to listen")]
    [InlineData("serve --cache-mb -1", "--cache-mb")]
    [InlineData("serve --listen https://127.0.0.1:0", "--tls-cert")]
    [InlineData("serve --trusted-proxy 10.1/8", "--trusted-proxy")]
    [InlineData("serve --cors-origin http://xn--é.ü_", "--cors-origin")]
    [InlineData("nonsense", "--help")]
    [InlineData("lokup 8.8.8.8", "Unknown command \"lokup\". Did you mean \"lookup\"?")]
    [InlineData("db biuld", "Unknown command \"biuld\". Did you mean \"build\"?")]
    [InlineData("serve --polices x", "Unknown option \"--polices\". Did you mean \"--policies\"?")]
    [InlineData("serve --socket-mode 660", "needs a Unix socket")]
    [InlineData("serve --listen unix:s --socket-mode 9", "three octal digits")]
    [InlineData("networks --where ip --format nftables --family 4 --name lt", "Use lt_v4")]
    [InlineData("lookup --format xml", "xml")]
    [InlineData("lookup 1.1.1.1 --fields town", "country_code")]
    [InlineData("db info ''", "FILE is empty")]
    [InlineData("lookup --input ''", "--input is empty")]
    [InlineData("token list --tokens ''", "is empty")]
    [InlineData("db update", "nothing to download")]
    [InlineData("token generate", "--user")]
    public void Wrong_usage_exits_with_2(string commandLine, string cause) => AssertFails(commandLine, 2, cause);

    [Theory]
    [InlineData("serve --listen http://127.0.0.1:0 --db @page.mmdb", "HTML")]
    [InlineData("serve --listen http://127.0.0.1:0 --db @bad.mmdb", "damaged at byte")]
    [InlineData("serve --listen http://127.0.0.1:0 --db @none", "no such file")]
    [InlineData("serve --listen http://127.0.0.1:0 --tokens @none", "no such token file")]
    [InlineData("db info @empty.mmdb", "empty")]
    [InlineData("db verify @bad.mmdb", "damaged at byte")]
    [InlineData("db get @city.mmdb 8.8.8.8", "No database has")]
    [InlineData("db get @city.mmdb 1.2", "four parts")]
    [InlineData("db networks @asn.mmdb --within ::/0", "only IPv4")]
    [InlineData("lookup --input @data", "a folder")]
    [InlineData("[suggest:x]", "unexpected FormatException")]
    public void A_failure_exits_with_1(string commandLine, string cause)
    {
        Folder.Write("page.mmdb", "<html>");
        Folder.Write("empty.mmdb", "");
        new DatabaseWriter().Add("1.0.0.0/8", Damage).Save(Folder["bad.mmdb"]);
        AssertFails(commandLine, 1, cause);
    }

    [Fact]
    public void Damage_in_a_file_that_is_verified_after_the_start_stops_the_server()
    {
        new DatabaseWriter().Add("2.0.0.0/8", new byte[5 << 20]).Add("1.0.0.0/8", Damage).Save(Folder["large.mmdb"]);
        AssertFails("serve --listen http://127.0.0.1:0 --db @large.mmdb", 1, "damaged at byte");
    }

    [Fact]
    public void A_pipe_is_never_replaced_by_a_token_file()
    {
        Needs.Linux();
        _ = Child.Run("mkfifo", Folder["pipe"]).Ok;
        AssertFails("token generate --user bob --tokens @pipe", 1, "read-only");
    }

    [Fact]
    public void A_closed_standard_input_is_an_empty_one()
    {
        Needs.NativeBinary();
        Launcher = ["sh", "-c", "\"$@\" <&- | head -c 100", "-"];
        Assert.Equal("", Run("lookup", "--db", City).Ok);
    }

    [Fact]
    public void A_port_that_is_taken_stops_the_start() =>
        AssertFails($"serve --listen {Serve().Url}", 1, "Cannot listen");

    private void AssertFails(string commandLine, int exit, string cause)
    {
        var outcome = Run([.. commandLine.Split(' ').Select(Expand)]);
        Assert.Equal(exit, outcome.Exit);
        var sentences = outcome.Error.TrimEnd().Split('\n').Where(line => !line.StartsWith('{'));
        Assert.Contains(cause, Assert.Single(sentences));

        string Expand(string word) => word.StartsWith('@') ? Folder[word[1..]] : word.Trim('\'');
    }
}
