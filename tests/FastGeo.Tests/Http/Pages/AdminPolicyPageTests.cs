using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

public sealed class AdminPolicyPageTests : Browsing
{
    [Fact]
    public async Task The_admin_page_finds_denials_and_says_when_older_rules_are_answering()
    {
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

        var page = await OpenAdminAsync(server.Url);
        await Expect(page.Locator("#denials tbody tr").First)
            .ToContainTextAsync("7.7.7.99––new (report-only, let in)default deny");
        await Expect(page.Locator("#denials")).ToContainTextAsync("Only the latest 100 are shown.");
        await Expect(page.Locator("#policies-outdated")).ToBeHiddenAsync();

        await FindAsync(Fixtures.Address);
        await Expect(page.Locator("#denials td:not(:first-child)"))
            .ToHaveTextAsync([Fixtures.Address, "SE", "tor", "shop", "deny city!=\"<b>x</b>\""]);

        Swap(policies, "[shop]\noops"u8.ToArray());
        Wait.Until(() => server.Metric("fastgeo_policies_outdated") == 1, "the file is refused");
        await Button(page, "Refresh").ClickAsync();
        await Expect(page.Locator("#policies-outdated")).ToBeVisibleAsync();
        await ShootAsync(page, "denials");

        await FindAsync("1.2");
        await ExpectErrorAsync(page, "four parts");
        await FindAsync("9.9.9.9");
        await Expect(page.Locator("#denials")).ToContainTextAsync("not among the recent denials");

        async Task FindAsync(string address)
        {
            await page.GetByLabel("Find denials by IP").FillAsync(address);
            await page.Keyboard.PressAsync("Enter");
        }
    }

    [Fact]
    public async Task Both_pages_show_lists()
    {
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

        var admin = await OpenAdminAsync(server.Url);
        await Expect(admin.Locator("#lists td"))
            .ToHaveTextAsync(["ours", "2", "5 hours", "tor", "2", "5 hours", "vpn", "0", "not downloaded"]);
        await ShootAsync(admin, "lists");

        var lookup = await OpenAsync(server.Url.ToString());
        await lookup.GetByLabel("Token").FillAsync(Reader);
        await LookUpAsync(lookup, "6.9.6.6");
        await Expect(lookup.Locator("#summary dd")).ToHaveTextAsync(["6.9.6.6", "6.9.6.0/24", "true", "ours, tor"]);
    }

    [Fact]
    public async Task The_admin_page_counts_a_policys_verdicts_and_tries_an_address()
    {
        var server = Serve(
            "--policies",
            Folder.Write(
                "policies.txt",
                "[all] report-only\ndefault allow\n[shop]\nallow country_code=SE\ndefault deny"
            )
        );
        Assert.Equal(403, server.Get("/v1/check/shop").Status);
        var page = await OpenAdminAsync(server.Url);
        await Expect(page.Locator("#policies td"))
            .ToHaveTextAsync(["all", "report-only", "0", "0", "shop", "enforcing", "0", "1"]);

        await page.GetByRole(AriaRole.Combobox).SelectOptionAsync("shop");
        await page.GetByLabel("Address").FillAsync(Fixtures.Address);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#verdict"))
            .ToHaveTextAsync($"shop allows {Fixtures.Address}, by line 4 of the policy file: allow country_code=SE");
        await Expect(page.Locator("#policies td"))
            .ToHaveTextAsync(["all", "report-only", "0", "0", "shop", "enforcing", "1", "1"]);
        await ShootAsync(page, "policies");

        var allowColor = await ColorOfAsync("#verdict");
        await page.GetByLabel("Address").FillAsync("8.8.8.8");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#verdict")).ToContainTextAsync("shop denies 8.8.8.8");
        var denyColor = await ColorOfAsync("#verdict");

        await page.GetByLabel("Address").FillAsync("1.2");
        await page.Keyboard.PressAsync("Enter");
        await ExpectErrorAsync(page, "four parts");
        await Expect(page.Locator("#verdict")).ToBeHiddenAsync();
        Assert.Distinct([allowColor, denyColor, await ColorOfAsync("#trial-status")]);

        Task<string> ColorOfAsync(string id) =>
            page.Locator(id).EvaluateAsync<string>("box => getComputedStyle(box).backgroundColor");
    }
}
