using FastGeo.Access.Tokens;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

/// <summary>The pages in a real Chromium. <c>FASTGEO_SCREENSHOTS</c> names a folder for pictures of them.</summary>
public sealed class PageTests : Site
{
    private const string Markup = "<img src=x onerror=alert(1)> \"北京\"";

    private readonly List<string> _complaints = [];

    static PageTests() => SetDefaultExpectTimeout(30_000);

    [Fact]
    public async Task The_lookup_page_shows_the_summary_the_record_the_place_and_the_curl_line()
    {
        await using var browser = await LaunchAsync();
        var server = Serve("--override", Folder.Write("offices.csv", "network,Site\n6.6.6.0/24,<b>Ours</b>"));
        var page = await OpenAsync(browser, server.Url.ToString());
        await page.GetByLabel("IP address").FillAsync(Fixtures.Address);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("This server needs a token.");

        await page.GetByLabel("Token").FillAsync(Reader);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#place")).ToHaveTextAsync("Linköping, Östergötland County, Sweden");
        await Expect(page.Locator("#marker")).ToBeVisibleAsync();
        await Expect(page.Locator("#records")).ToContainTextAsync("\"pt-BR\": \"Suécia\"");
        await Expect(page.Locator("#credits")).ToContainTextAsync("city, built 2023-11-14");
        Assert.True(await page.EvaluateAsync<bool>("document.querySelector('use').getBBox().width > 3000"));
        await page.GetByRole(AriaRole.Button, new() { Name = "Copy" }).ClickAsync();
        await Expect(page.Locator("#copy")).ToHaveTextAsync("Copied");
        Assert.EndsWith(
            $"{server.Url.Authority}{Fixtures.Lookup}",
            await page.EvaluateAsync<string>("navigator.clipboard.readText()")
        );
        await ShootAsync(page, "lookup");

        await page.GetByRole(AriaRole.Button, new() { Name = "Use my address" }).ClickAsync();
        await Expect(page.Locator("#place")).ToHaveTextAsync("Iceland");
        await Expect(page.Locator("#marker")).ToBeHiddenAsync();
        await page.GetByLabel("IP address").FillAsync("6.6.6.6");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#summary")).ToContainTextAsync("<img src=x>");
        await Expect(page.Locator("#summary")).ToContainTextAsync("custom.site<b>Ours</b>");
        Assert.Empty(_complaints);
    }

    [Theory]
    [InlineData("DE", 80, 100)]
    [InlineData("SG", 40, 60)]
    public async Task With_only_a_country_the_map_shades_it_and_DB_IP_gets_its_link(string code, int least, int most)
    {
        await using var browser = await LaunchAsync();
        var database = new DatabaseWriter { Metadata = { ["database_type"] = "DBIP-City-Lite" } };
        database.Add("1.0.0.0/8", new Map { ["country_code"] = code }).Save(Folder["free.mmdb"]);
        var page = await OpenAsync(
            browser,
            ServeWith("--db", Folder["free.mmdb"], "--public", "lookup").Url.ToString()
        );
        await page.GetByLabel("IP address").FillAsync("1.1.1.1");
        await page.Keyboard.PressAsync("Enter");

        var link = page.GetByRole(AriaRole.Link, new() { Name = "IP Geolocation by DB-IP", Exact = true });
        await Expect(link).ToHaveAttributeAsync("href", "https://db-ip.com/");
        await Expect(page.Locator("#country")).ToBeVisibleAsync();
        Assert.InRange(await page.Locator("#country").EvaluateAsync<double>("use => use.getBBox().width"), least, most);
        await ShootAsync(page, $"country-{code}");
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task The_admin_page_finds_denials_and_says_when_older_rules_are_answering()
    {
        await using var browser = await LaunchAsync();
        var policies = Folder.Write(
            "policies.txt",
            "[shop]\ndeny city!=\"<b>x</b>\"\ndefault allow\n[new] report-only\ndefault deny"
        );
        var server = Serve(
            "--policies",
            policies,
            "--trusted-proxy",
            "127.0.0.1",
            "--list",
            $"tor={Folder.Write("tor.txt", Fixtures.Address)}"
        );
        server.Get("/v1/check/shop", headers: $"X-Forwarded-For: {Fixtures.Address}");
        for (var i = 0; i < 100; i++)
            server.Get("/v1/check/new", headers: $"X-Forwarded-For: 7.7.7.{i}");

        var page = await OpenAsync(browser, $"{server.Url}admin");
        await page.GetByLabel("Admin token").FillAsync(Admin);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#denials tbody tr").First)
            .ToContainTextAsync("7.7.7.99––new (report-only, let in)default deny");
        await Expect(page.Locator("#denials")).ToContainTextAsync("Only the latest 100 are shown.");
        await Expect(page.Locator("#policies-outdated")).ToBeHiddenAsync();

        await FindAsync(Fixtures.Address);
        await Expect(page.Locator("#denials td:not(:first-child)"))
            .ToHaveTextAsync([Fixtures.Address, "SE", "tor", "shop", "deny city!=\"<b>x</b>\""]);

        Swap(policies, "[shop]\noops"u8.ToArray());
        Wait.Until(() => server.Metric("fastgeo_policies_outdated") == 1, "the file is refused");
        await page.GetByRole(AriaRole.Button, new() { Name = "Refresh" }).ClickAsync();
        await Expect(page.Locator("#policies-outdated")).ToBeVisibleAsync();
        await ShootAsync(page, "denials");

        await FindAsync("1.2");
        await Expect(page.Locator("#denial-error")).ToContainTextAsync("four parts");
        await FindAsync("9.9.9.9");
        await Expect(page.Locator("#denials")).ToContainTextAsync("not among the recent denials");
        Assert.Empty(_complaints);

        async Task FindAsync(string address)
        {
            await page.GetByLabel("Find denials by IP").FillAsync(address);
            await page.Keyboard.PressAsync("Enter");
        }
    }

    [Fact]
    public async Task Both_pages_show_lists()
    {
        await using var browser = await LaunchAsync();
        var file = Folder.Write("list.txt", "6.9.6.0/24\n7.7.7.7");
        File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddHours(-5.5));
        var server = Serve(
            "--list",
            $"tor={file}",
            "--list",
            $"ours={file}",
            "--list",
            $"vpn=http://127.0.0.1:{Load.FreePort()}/"
        );

        var admin = await OpenAsync(browser, $"{server.Url}admin");
        await admin.GetByLabel("Admin token").FillAsync(Admin);
        await admin.Keyboard.PressAsync("Enter");
        await Expect(admin.Locator("#lists td"))
            .ToHaveTextAsync(["ours", "2", "5 hours", "tor", "2", "5 hours", "vpn", "0", "not downloaded"]);
        await ShootAsync(admin, "lists");

        var lookup = await OpenAsync(browser, server.Url.ToString());
        await lookup.GetByLabel("Token").FillAsync(Reader);
        await lookup.GetByLabel("IP address").FillAsync("6.9.6.6");
        await lookup.Keyboard.PressAsync("Enter");
        await Expect(lookup.Locator("#summary dd")).ToHaveTextAsync(["6.9.6.6", "6.9.6.0/24", "true", "ours, tor"]);
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task The_admin_page_counts_a_policys_verdicts_and_tries_an_address()
    {
        await using var browser = await LaunchAsync();
        var server = Serve(
            "--policies",
            Folder.Write(
                "policies.txt",
                "[all] report-only\ndefault allow\n[shop]\nallow country_code=SE\ndefault deny"
            )
        );
        Assert.Equal(403, server.Get("/v1/check/shop").Status);
        var page = await OpenAsync(browser, $"{server.Url}admin");
        await page.GetByLabel("Admin token").FillAsync(Admin);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#policies td"))
            .ToHaveTextAsync(["all", "report-only", "0", "0", "shop", "enforcing", "0", "1"]);

        await page.GetByRole(AriaRole.Combobox).SelectOptionAsync("shop");
        await page.GetByLabel("Address").FillAsync(Fixtures.Address);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#trial-result"))
            .ToHaveTextAsync($"shop allows {Fixtures.Address}, by line 4 of the policy file: allow country_code=SE");
        await Expect(page.Locator("#policies td"))
            .ToHaveTextAsync(["all", "report-only", "0", "0", "shop", "enforcing", "1", "1"]);
        await ShootAsync(page, "policies");

        await page.GetByLabel("Address").FillAsync("1.2");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#trial-result")).ToContainTextAsync("four parts");
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task The_admin_page_makes_a_token_that_works_from_another_origin_until_it_is_revoked()
    {
        await using var browser = await LaunchAsync();
        var elsewhere = Own(new UpdateHost { Status = 200 });
        var alice = TokenLine.HashOfSecret(Reader).Id;
        foreach (var age in Enumerable.Range(0, 30))
        {
            var weekendDip = age % 7 < 2 ? 30_000 : 0;
            var count = 90_000 - (1500 * age) - weekendDip;
            Folder.Write(
                $"data/usage/{DateTime.UtcNow.AddDays(-age):yyyy-MM-dd}.json",
                $$$"""{"version":1,"tokens":{"{{{alice}}}":{{{count}}}}}"""
            );
        }

        var server = Serve("--cors-origin", elsewhere.Url);
        var page = await OpenAsync(browser, $"{server.Url}admin");
        var foreign = await OpenAsync(browser, elsewhere.Url);
        await SignInAsync(page, Reader);
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("lacks the admin scope");
        await SignInAsync(page, Admin);

        var token = await CreateAsync(page, "billing", "Invoices, production");
        Assert.Equal("200 SE", await CallAsync());
        await ShootAsync(page, "admin");
        await CreateAsync(page, Markup, "");
        await Expect(page.Locator("#users")).ToContainTextAsync(Markup);

        await page.GetByLabel("Search tokens").FillAsync("invoices");
        await page.GetByRole(AriaRole.Button, new() { Name = "Revoke " }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Yes, revoke" }).ClickAsync();
        await Expect(page.Locator("#tokens")).ToHaveTextAsync("No token matches.");
        Assert.Equal("401 unauthorized", await CallAsync());

        await page.GetByLabel("Search tokens").FillAsync("");
        await page.GetByRole(AriaRole.Button, new() { Name = "Remove <img" }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Yes, revoke" }).ClickAsync();
        await Expect(page.Locator("#audit")).ToContainTextAsync("user removed");
        Assert.Empty(await page.Context.CookiesAsync());
        Assert.Empty(_complaints);

        Task<string> CallAsync() =>
            foreign.EvaluateAsync<string>(
                """
                async ([url, token]) => {
                    const response = await fetch(url, { headers: { Authorization: `Bearer ${token}` } });
                    const body = await response.json();
                    return `${response.status} ${body.country_code ?? body.code}`;
                }
                """,
                new[] { new Uri(server.Url, Fixtures.Lookup).ToString(), token }
            );
    }

    [Fact]
    public async Task The_admin_page_says_when_the_token_file_is_read_only()
    {
        await using var browser = await LaunchAsync();
        new FileInfo(Tokens).IsReadOnly = true;
        var page = await OpenAsync(browser, $"{Serve().Url}admin");
        await SignInAsync(page, Admin);
        await Expect(page.GetByText("The token file is read-only")).ToBeVisibleAsync();
        await Expect(page.GetByRole(AriaRole.Button, new() { Name = "New token" })).ToBeDisabledAsync();
    }

    private static async Task SignInAsync(IPage page, string token)
    {
        await page.GetByLabel("Admin token").FillAsync(token);
        await page.Keyboard.PressAsync("Enter");
    }

    private static async Task<string> CreateAsync(IPage page, string user, string name)
    {
        await page.GetByRole(AriaRole.Button, new() { Name = "New token" }).PressAsync("Enter");
        await page.Keyboard.InsertTextAsync(user);
        await page.GetByLabel("Name (optional)").FillAsync(name);
        await page.GetByLabel("Quota").FillAsync("1000000/month");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#secret")).ToContainTextAsync("fg_");
        var token = await page.Locator("#secret").InnerTextAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Done" }).ClickAsync();
        await Expect(page.Locator("#secret")).ToBeEmptyAsync();
        await Expect(page.Locator("#tokens")).ToContainTextAsync(user);
        return token;
    }

    // Also checks that nothing sticks out at a phone's width.
    private static async Task ShootAsync(IPage page, string name)
    {
        (string, int, ColorScheme)[] screens = [("-phone", 375, ColorScheme.Dark), ("", 1200, ColorScheme.Light)];
        foreach (var (suffix, width, scheme) in screens)
        {
            await page.SetViewportSizeAsync(width, 800);
            await page.EmulateMediaAsync(new() { ColorScheme = scheme });
            await page.EvaluateAsync("scrollTo(0, 0)");
            Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 1, width);
            if (Environment.GetEnvironmentVariable("FASTGEO_SCREENSHOTS") is { } folder)
            {
                await page.ScreenshotAsync(
                    new()
                    {
                        Path = Path.Join(folder, $"{name}{suffix}.png"),
                        FullPage = name == "admin" || width < 400,
                        Caret = ScreenshotCaret.Initial,
                    }
                );
            }
        }
    }

    private async Task<IBrowser> LaunchAsync()
    {
        var chromium = Needs.Program("chromium");
        var playwright = Own(await Playwright.CreateAsync());
        return await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = chromium,
                Args =
                [
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--disable-quic",
                    "--no-proxy-server",
                    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                ],
            }
        );
    }

    private async Task<IPage> OpenAsync(IBrowser browser, string url)
    {
        var page = await browser.NewPageAsync(new() { Permissions = ["clipboard-read", "clipboard-write"] });
        page.PageError += (_, error) => _complaints.Add(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy"))
                _complaints.Add(message.Text);
        };
        await page.GotoAsync(url);
        return page;
    }
}
