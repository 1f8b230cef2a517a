using FastGeo.Access.Tokens;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

public sealed class AdminTokenPageTests : Browsing
{
    private const string Markup = "<img src=x onerror=alert(1)> \"北京\"";

    [Fact]
    public async Task The_admin_page_makes_a_token_that_works_from_another_origin_until_it_is_revoked()
    {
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
        var page = await OpenAsync($"{server.Url}admin");
        var foreign = await OpenAsync(elsewhere.Url);
        await SignInAsync(page, Reader);
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("lacks the admin scope");
        await SignInAsync(page, Admin);

        var token = await CreateAsync(page, "billing", "Invoices, production");
        Assert.Equal("200 SE", await CallAsync());
        await ShootAsync(page, "admin");
        await CreateAsync(page, Markup, "");
        await Expect(page.Locator("#users")).ToContainTextAsync(Markup);

        await page.GetByLabel("Search tokens").FillAsync("invoices");
        await Button(page, "Revoke ").ClickAsync();
        await Button(page, "Yes, revoke").ClickAsync();
        await Expect(page.Locator("#tokens")).ToHaveTextAsync("No token matches.");
        Assert.Equal("401 unauthorized", await CallAsync());

        await page.GetByLabel("Search tokens").FillAsync("");
        await Button(page, "Remove <img").ClickAsync();
        await Button(page, "Yes, revoke").ClickAsync();
        await Expect(page.Locator("#audit")).ToContainTextAsync("user removed");
        Assert.Empty(await page.Context.CookiesAsync());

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
        new FileInfo(Tokens).IsReadOnly = true;
        var page = await OpenAsync($"{Serve().Url}admin");
        await SignInAsync(page, Admin);
        await Expect(page.GetByText("The token file is read-only")).ToBeVisibleAsync();
        await Expect(Button(page, "New token")).ToBeDisabledAsync();
    }

    [Fact]
    public async Task A_revocation_that_fails_says_so_in_view()
    {
        AddTokens(60);
        var server = Serve();
        var page = await OpenAdminAsync(server.Url);
        server.Stop();
        foreach (var button in (string[])["Remove user-59", $"Revoke {TokenLine.HashOfSecret(Reader).Id}"])
        {
            await Button(page, button).ClickAsync();
            await Button(page, "Yes, revoke").ClickAsync();
            await ExpectErrorAsync(page, "The revocation is not confirmed. The server cannot be reached.");
            await Expect(Button(page, "Yes, revoke")).ToBeFocusedAsync();
            await Button(page, "Cancel").ClickAsync();
            await ExpectErrorAsync(page, "The server cannot be reached.");
        }
    }

    [Fact]
    public async Task The_warning_that_Redis_was_not_told_is_in_view()
    {
        var redis = new RedisServer(this).Start();
        AddTokens(60);
        var server = Serve("--redis", redis.Url);
        Wait.Until(() => server.Get("/readyz").Status == 200, "the server is ready");
        Assert.Equal(201, server.Post("/v1/tokens", """{"user":"zoe"}""", Admin).Status);
        var page = await OpenAdminAsync(server.Url);
        redis.Stop();

        await Button(page, "Remove zoe").ClickAsync();
        await Button(page, "Yes, revoke").ClickAsync();
        await ExpectErrorAsync(page, "no longer work on this server, but a restart may undo that");
    }

    [Fact]
    public async Task Being_signed_out_does_not_hide_the_failure_of_a_revocation_under_way()
    {
        var server = Serve();
        var page = await OpenAdminAsync(server.Url);
        var releaseRefresh = await HoldAsync(page, "**/{v1,user}/*");
        var releaseRemoval = await HoldAsync(page, "**/v1/users/alice");
        await Button(page, "Refresh").ClickAsync();
        await Button(page, "Remove alice").ClickAsync();
        await Button(page, "Yes, revoke").ClickAsync();
        Assert.Equal(204, server.Send("DELETE /v1/users/root", Admin).Status);

        releaseRefresh();
        await Expect(page.Locator("#console")).ToBeHiddenAsync();
        releaseRemoval();
        await ExpectErrorAsync(page, "The revocation is not confirmed. This token is unknown");
    }

    [Fact]
    public async Task A_token_whose_answer_was_lost_is_in_the_list()
    {
        var server = Serve();
        var page = await OpenAdminAsync(server.Url);
        await Button(page, "New token").ClickAsync();
        await page.RouteAsync(
            "**/v1/tokens",
            async route =>
            {
                server.Post("/v1/tokens", route.Request.PostData!, Admin);
                await route.AbortAsync();
            },
            new() { Times = 1 }
        );
        await page.GetByLabel("User").FillAsync("bob");
        await page.Keyboard.PressAsync("Enter");
        await ExpectErrorAsync(page, "If the token was made all the same, it is in the list.");
        await Button(page, "Cancel").ClickAsync();
        await Expect(page.Locator("#tokens")).ToContainTextAsync("bob");
    }

    [Fact]
    public async Task A_double_tap_does_not_confirm()
    {
        var page = await OpenAdminAsync(Serve().Url);
        await page.SetViewportSizeAsync(PhoneWidth, 800);

        // Both taps are made in one step, so that a busy machine cannot come between them.
        await Button(page, "Remove alice")
            .EvaluateAsync("button => { button.click(); document.querySelector('#confirm-yes').click(); }");
        await Button(page, "Cancel").ClickAsync();
        await Button(page, "Refresh").ClickAsync();
        await Expect(page.Locator("#denials")).Not.ToBeEmptyAsync();
        Assert.Contains(Reader, await File.ReadAllTextAsync(Tokens, TestContext.Current.CancellationToken));
    }

    [Fact]
    public async Task The_totals_keep_a_revoked_tokens_lookups_and_say_when_a_search_narrows_them()
    {
        var server = Serve();
        server.Post("/v1/lookup", string.Join('\n', Enumerable.Repeat(Fixtures.Address, 12)));
        server.Post("/v1/lookup", string.Join('\n', Enumerable.Repeat(Fixtures.Address, 6)), Admin);
        var page = await OpenAdminAsync(server.Url);
        await Button(page, "Remove alice").ClickAsync();
        await Button(page, "Yes, revoke").ClickAsync();
        await Expect(page.Locator(".figure")).ToHaveTextAsync(["18", "18", "1", "1"]);
        await Expect(page.Locator("#chart-scale")).ToContainTextAsync("Busiest day: 18");

        await page.GetByLabel("Search tokens").FillAsync("root");
        await Expect(page.Locator(".figure")).ToHaveTextAsync(["6", "6", "1", "1"]);
        await Expect(page.GetByText("Only the tokens that match the search.")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task The_form_explains_mistakes_in_its_own_words_and_leaves_no_dead_token()
    {
        var server = Serve();
        var page = await OpenAdminAsync(server.Url);
        await page.SetViewportSizeAsync(PhoneWidth, 500);
        await Button(page, "New token").ClickAsync();
        await SubmitAsync("User", " ", "Enter the name of a user.");
        await page.GetByLabel("lookup", new() { Exact = true }).UncheckAsync();
        await SubmitAsync("User", "bob", "Choose at least one scope.");
        await page.GetByLabel("export").CheckAsync();
        await SubmitAsync("Expires", "soon", "Expires \"soon\" is not a duration");
        await SubmitAsync("Expires", "2020-01-01", "The expiry, 2020-01-01 00:00:00 UTC, is in the past.");
        Assert.Empty(server.Get("/v1/tokens?user=bob", Admin).Json.AsArray());

        async Task SubmitAsync(string label, string value, string error)
        {
            await page.GetByLabel(label).FillAsync(value);
            await Button(page, "Create token").ClickAsync();
            await ExpectErrorAsync(page, error);
        }
    }

    [Fact]
    public async Task A_new_token_shows_its_expiry_outlasts_Escape_and_heads_a_long_list()
    {
        AddTokens(120);
        var server = Serve();
        var page = await OpenAdminAsync(server.Url);
        await page.GetByLabel("Search tokens").FillAsync("alice");
        await Button(page, "New token").ClickAsync();
        await page.GetByLabel("User").FillAsync("bob");
        await page.GetByLabel("Expires").FillAsync("6m");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#secret")).ToContainTextAsync("fg_");
        for (var i = 0; i < 3; i++)
            await page.Keyboard.PressAsync("Escape");
        await Expect(page.Locator("#secret")).ToBeVisibleAsync();

        var made = server.Get("/user/me", await page.Locator("#secret").InnerTextAsync());
        var expiry = made["expires"]!.Replace("T", " ").Replace("Z", " UTC");
        await Expect(page.Locator("#secret-expiry")).ToHaveTextAsync($"It expires at {expiry}.");
        await Button(page, "Done").ClickAsync();
        await Expect(page.Locator("#tokens tbody tr").First).ToContainTextAsync($"bob–lookup{expiry}");
        await Expect(page.Locator("#tokens")).ToContainTextAsync("The newest 100 of 123.");
    }

    [Fact]
    public async Task A_pasted_token_is_found_and_a_long_audit_trail_says_that_it_is_cut()
    {
        var server = Serve();
        AddTokens(120);
        Wait.Until(() => server.Get("/v1/audit", Admin).Json.AsArray().Count >= 120, "the edit is recorded");
        var page = await OpenAdminAsync(server.Url);
        await Expect(page.Locator("#audit")).ToContainTextAsync("Only the latest 100 are shown.");

        await page.GetByLabel("Search tokens").FillAsync($" {Reader} ");
        await Expect(page.Locator("#tokens td:nth-child(2)")).ToHaveTextAsync(["alice"]);

        var secrets = Enumerable
            .Range(TokenTerms.MinSecretLength, 200)
            .Select(length => new string('k', length))
            .ToArray();
        var ids = await page.EvaluateAsync<string[]>(
            "async (secrets) => secrets.map((await import('./assets/token-id.js')).idOf)",
            secrets
        );
        Assert.Equal(secrets.Select(secret => TokenLine.HashOfSecret(secret).Id), ids);
    }

    private static async Task<string> CreateAsync(IPage page, string user, string name)
    {
        await Button(page, "New token").PressAsync("Enter");
        await page.Keyboard.InsertTextAsync(user);
        await page.GetByLabel("Name (optional)").FillAsync(name);
        await page.GetByLabel("Quota").FillAsync("1000000/month");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#secret")).ToContainTextAsync("fg_");
        var token = await page.Locator("#secret").InnerTextAsync();
        await Button(page, "Done").ClickAsync();
        await Expect(page.Locator("#secret")).ToBeEmptyAsync();
        await Expect(page.Locator("#tokens")).ToContainTextAsync(user);
        return token;
    }

    private void AddTokens(int count) =>
        AddToken(
            string.Join('\n', Enumerable.Range(0, count).Select(i => $"a-token-of-some-length-{i:000} user=user-{i}"))
        );
}
