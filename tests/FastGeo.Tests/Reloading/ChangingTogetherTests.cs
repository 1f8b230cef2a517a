using System.Text;

namespace FastGeo.Tests.Reloading;

/// <summary>
/// Each version's policy denies the address by what that version's database and override say of it. Any mix of two
/// versions allows it.
/// </summary>
public sealed class ChangingTogetherTests : Site
{
    private const string Decision = $"/v1/policies/shop/{Fixtures.Address}";

    private string Override => Folder["own.csv"];

    private string Policies => Folder["policies.txt"];

    [Theory]
    [InlineData("database override policy")]
    [InlineData("policy override database")]
    [InlineData("override database policy")]
    public void An_address_that_both_versions_deny_is_never_allowed(string order)
    {
        var server = ServeFirstVersion();
        using var load = new Load(server, wire => Assert.Equal("deny", wire.Ask($"GET {Decision}")["verdict"]));
        for (var version = 2; version <= 4; version++)
        {
            SwapIn(version, order.Split(' '));
            WaitFor(server, version);
        }

        load.Finish();
    }

    [Fact]
    public void A_file_that_is_copied_in_place_is_waited_for()
    {
        var server = ServeFirstVersion();
        using var load = new Load(server, wire => Assert.Equal("deny", wire.Ask($"GET {Decision}")["verdict"]));
        File.WriteAllBytes(Override, OverrideOf(2));
        SwapIn(2, "policy", "database");
        WaitFor(server, 2);
        load.Finish();
    }

    [Theory]
    [InlineData("policy", "override database")]
    [InlineData("override", "policy database")]
    public void A_refused_file_holds_back_a_change_of_the_rules_until_it_is_mended(string bad, string good)
    {
        var server = ServeFirstVersion();
        using var load = new Load(server, wire => Assert.Equal("deny", wire.Ask($"GET {Decision}")["verdict"]));
        SwapIn(2, good.Split(' '));
        Swap(bad == "policy" ? Policies : Override, [.. "nonsense,here"u8]);
        Wait.Until(() => server.Log.Contains("reload_held_back"), "the change is held back");
        Assert.Equal(1, server.Metric("reload_failures"));
        Assert.Equal("v1\n", server.Get($"{Fixtures.Lookup}/city").Text);

        SwapIn(2, bad);
        WaitFor(server, 2);
        load.Finish();
    }

    [Fact]
    public void A_file_that_was_held_back_is_used_alone_once_it_is_saved_again()
    {
        var server = ServeFirstVersion();
        SwapIn(2, "database");
        Swap(Policies, [.. "nonsense"u8]);
        Wait.Until(() => server.Log.Contains("reload_held_back"), "the change is held back");

        SwapIn(2, "database");
        Wait.Until(() => server.Get($"{Fixtures.Lookup}/city").Text == "v2\n", "the database is in force");
    }

    [Fact]
    public void A_file_that_never_stops_changing_does_not_hold_up_the_rules_for_ever()
    {
        Effort.RequireFull();
        var server = ServeFirstVersion();
        Swap(Policies, [.. "[shop]\ndefault allow"u8]);
        Wait.Until(AppendAndAsk, "the new rules are in force");

        bool AppendAndAsk()
        {
            File.AppendAllText(Override, "\n");
            return server.Get(Decision)["verdict"] == "allow";
        }
    }

    private static byte[] OverrideOf(int version) =>
        Encoding.UTF8.GetBytes($"network,site\n{Fixtures.Address},v{version}\n");

    private static void WaitFor(Server server, int version) =>
        Wait.Until(
            () => server.Get($"{Fixtures.Lookup}?fields=city,custom.site").Text.Split($"\"v{version}\"").Length == 3,
            $"version {version} is in force"
        );

    private Server ServeFirstVersion()
    {
        SwapIn(1, "database", "override", "policy");
        var server = Serve("--override", Override, "--policies", Policies);
        Assert.Equal(200, server.Get("/readyz").Status);
        return server;
    }

    // All are made first, so that the renames follow each other as a deployment's would.
    private void SwapIn(int version, params string[] files)
    {
        var contents = files.Select(file => ContentOf(file, version)).ToList();
        foreach (var (path, content) in contents)
            File.WriteAllBytes($"{path}.new", content);
        foreach (var (path, _) in contents)
            File.SetLastWriteTimeUtc($"{path}.new", DateTime.UtcNow.AddSeconds(-1));
        foreach (var (path, _) in contents)
            File.Move($"{path}.new", path, overwrite: true);
    }

    private (string Path, byte[] Content) ContentOf(string file, int version) =>
        file switch
        {
            "database" => (City, Fixtures.City($"v{version}").Add("2.0.0.0/8", new byte[8 << 20]).ToBytes()),
            "override" => (Override, OverrideOf(version)),
            _ => (
                Policies,
                Encoding.UTF8.GetBytes($"[shop]\ndeny city=v{version} custom.site=v{version}\ndefault allow")
            ),
        };
}
