using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

/// <summary>Both pages, with a slow server or a proxy in front of it.</summary>
public sealed class PageRequestTests : Browsing
{
    [Fact]
    public async Task A_hung_server_shows_waiting_and_then_a_timeout_but_not_the_old_answer()
    {
        var server = Serve("--public", "lookup");
        var admin = await OpenAdminAsync(server.Url);
        var page = await OpenAsync(server.Url.ToString());
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.Locator("#details")).ToBeVisibleAsync();

        server.Process.Signal("STOP");
        await Button(admin, "Refresh").ClickAsync();
        await LookUpAsync(page, "6.6.6.6");
        await Expect(page.Locator("#status")).ToHaveTextAsync("Waiting for the server…");
        await Expect(page.Locator("#summary")).ToBeEmptyAsync();
        await Expect(page.Locator("#details")).ToBeHiddenAsync();
        await ExpectErrorAsync(page, "did not answer within 10 seconds");
        await ExpectErrorAsync(admin, "did not answer within 10 seconds");
        server.Process.Signal("CONT");
    }

    [Theory]
    [InlineData("Look up")]
    [InlineData("Use my address")]
    public async Task A_late_answer_leaves_typing_alone(string button)
    {
        var page = await OpenAsync(Serve("--public", "lookup").Url.ToString());
        var release = await HoldAsync(page, "**/v1/lookup?*");
        await page.GetByLabel("IP address").FillAsync(Fixtures.Address);
        await Button(page, button).ClickAsync();
        await page.GetByLabel("IP address").FillAsync("6.6.");
        release();
        await Expect(page.Locator("#details")).ToBeVisibleAsync();
        await Expect(page.GetByLabel("IP address")).ToHaveValueAsync("6.6.");
    }

    [Theory]
    [InlineData("Refresh", "**/v1/users")]
    [InlineData("Refresh", "**/metrics")]
    [InlineData("Find", "**/v1/denials?*")]
    [InlineData("Try", "**/v1/policies/shop/*")]
    public async Task Signing_out_cancels_a_request_under_way(string button, string pattern)
    {
        var page = await OpenAdminAsync(Serve(Policy()).Url);
        await page.GetByLabel("Address").FillAsync("me");
        var release = await HoldAsync(page, pattern);
        var request = await page.RunAndWaitForRequestAsync(() => Button(page, button).ClickAsync(), pattern);
        await Button(page, "Sign out").ClickAsync();
        release();

        Assert.Null(await request.ResponseAsync());
        await Expect(page.Locator("#console")).ToBeHiddenAsync();
        await Expect(page.Locator("#console").Locator("td, option")).ToHaveCountAsync(0);
        await Expect(page.Locator("#trial-address")).ToBeEmptyAsync();
        await Expect(page.GetByRole(AriaRole.Alert)).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task Both_pages_work_behind_Basic_authentication_that_refuses_metrics()
    {
        var url = GuardingProxy.WithBasicLogin(this, Serve([.. Policy(), "--public", "lookup"]));
        var login = new HttpCredentials { Username = GuardingProxy.User, Password = GuardingProxy.Password };
        var page = await OpenAsync(url.ToString(), new() { HttpCredentials = login });
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.Locator("#place")).ToContainTextAsync("Sweden");

        await page.GotoAsync($"{url}admin/");
        await SignInAsync(page, Admin);
        await Expect(page.Locator("#policies td")).ToHaveTextAsync(["shop", "unknown", "unknown", "unknown"]);
        await Expect(page.GetByText("/metrics could not be read")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task A_cookie_sign_in_is_used_and_a_proxys_own_answer_is_called_that()
    {
        var server = Serve("--public", "lookup");
        var url = GuardingProxy.WithCookie(this, server);
        var page = await OpenAsync(url.ToString());
        await page.GotoAsync(url.ToString());
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.Locator("#details")).ToBeVisibleAsync();

        server.Stop();
        await LookUpAsync(page, Fixtures.Address);
        await ExpectErrorAsync(page, "A proxy answered in place of FastGeo, with status 502. FastGeo may be down.");

        await page.Context.ClearCookiesAsync();
        await LookUpAsync(page, Fixtures.Address);
        await ExpectErrorAsync(page, "with a redirect. If it wants you to sign in, reload the page.");

        await page.RouteAsync("**/v1/**", route =>
            route.FulfillAsync(new() { ContentType = "text/html", Body = "<h1>Sign in</h1>" })
        );
        await LookUpAsync(page, Fixtures.Address);
        await ExpectErrorAsync(page, "A proxy answered in place of FastGeo, with status 200.");
    }

    private string[] Policy() => ["--policies", Folder.Write("policies.txt", "[shop]\ndefault deny")];
}
