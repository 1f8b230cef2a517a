namespace FastGeo.Tests.Http.Pages;

/// <summary>The main jobs of both pages, in a second browser.</summary>
public sealed class FirefoxTests : Site
{
    [Fact]
    public void Both_pages_do_their_main_jobs_and_show_their_errors()
    {
        var firefox = Own(new Firefox(this));
        var server = Serve(
            "--public",
            "lookup",
            "--override",
            Folder.Write("own.csv", "network,country_code\n10.0.0.0/8,GI")
        );
        var url = GuardingProxy.WithBasicLogin(this, server);

        firefox.Open($"http://{GuardingProxy.User}:{GuardingProxy.Password}@{url.Authority}{url.AbsolutePath}");
        firefox.Type("#address", "10.0.0.1" + Firefox.Enter);
        firefox.WaitToSee("#place", "Gibraltar");
        firefox.WaitUntil("$('#country').getBBox().width > 200 && $('#curl').textContent");
        server.Process.Signal("STOP");
        firefox.Type("#address", Firefox.Enter);
        firefox.WaitToSee("#status", "did not answer within 10 seconds");
        server.Process.Signal("CONT");

        firefox.Open($"{url}admin/");
        firefox.Type("#admin-token", Admin + Firefox.Enter);
        firefox.WaitToSee("#who", "Signed in as root");
        firefox.Click("#new");
        firefox.Type("[name=user]", "bob" + Firefox.Enter);
        firefox.WaitToSee("#secret", "fg_");
        firefox.Type("#secret-done", Firefox.Escape + Firefox.Escape);
        firefox.WaitToSee("#secret", "fg_");
        firefox.Click("#secret-done");

        firefox.Click("[aria-label=\"Remove bob\"]");
        firefox.Click("#confirm-yes");
        firefox.WaitUntil("!$('#users').textContent.includes('bob')");
        firefox.Type("#search", Reader);
        firefox.WaitUntil("$('#users tbody').textContent.includes('alice') && $('#users tbody').rows.length === 1");

        server.Stop();
        firefox.Click("[aria-label=\"Remove alice\"]");
        firefox.Click("#confirm-yes");
        firefox.WaitToSee("#confirm-status", "The revocation is not confirmed.");
    }
}
