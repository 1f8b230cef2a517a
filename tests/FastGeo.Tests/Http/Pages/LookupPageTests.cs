using FastGeo.Fields;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

public sealed class LookupPageTests : Browsing
{
    [Fact]
    public async Task The_lookup_page_shows_the_summary_the_record_the_place_and_the_curl_line()
    {
        var server = Serve("--override", Folder.Write("offices.csv", "network,Site\n6.6.6.0/24,<b>Ours</b>"));
        var page = await OpenAsync(server.Url.ToString(), new() { Locale = "en-US" });
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("This server needs a token.");

        await page.GetByLabel("Token").FillAsync(Reader);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#place")).ToHaveTextAsync("Linköping, Östergötland County, Sweden");
        await Expect(page.Locator("#marker")).ToBeVisibleAsync();
        await page.GetByText("Raw record in city").ClickAsync();
        await Expect(page.Locator("#records")).ToContainTextAsync("\"pt-BR\": \"Suécia\"");
        await Expect(page.Locator("#credits")).ToContainTextAsync("city, built 2023-11-14");
        Assert.True(await page.EvaluateAsync<bool>("document.querySelector('use').getBBox().width > 3000"));
        await Button(page, "Copy").ClickAsync();
        await Expect(page.Locator("#copy")).ToHaveTextAsync("Copied");
        Assert.EndsWith(
            $"{server.Url.Authority}{Fixtures.Lookup}?lang=en-US'",
            await page.EvaluateAsync<string>("navigator.clipboard.readText()")
        );
        await ShootAsync(page, "lookup");

        await Button(page, "Use my address").ClickAsync();
        await Expect(page.Locator("#place")).ToHaveTextAsync("Iceland");
        await Expect(page.Locator("#marker")).ToBeHiddenAsync();
        await LookUpAsync(page, "6.6.6.6");
        await Expect(page.Locator("#summary")).ToContainTextAsync("<img src=x>");
        await Expect(page.Locator("#summary")).ToContainTextAsync("custom.site<b>Ours</b>");
    }

    [Theory]
    [InlineData("DE", 220, 230)]
    [InlineData("BR", 380, 400)]
    public async Task With_only_a_country_the_map_shades_it_and_DB_IP_gets_its_link(string code, int least, int most)
    {
        var database = new DatabaseWriter { Metadata = { ["database_type"] = "DBIP-City-Lite" } };
        database.Add("1.0.0.0/8", new Map { ["country_code"] = code }).Save(Folder["free.mmdb"]);
        var page = await OpenAsync(ServeWith("--db", Folder["free.mmdb"], "--public", "lookup").Url.ToString());
        await LookUpAsync(page, "1.1.1.1");

        var link = page.GetByRole(AriaRole.Link, new() { Name = "IP Geolocation by DB-IP", Exact = true });
        await Expect(link).ToHaveAttributeAsync("href", "https://db-ip.com/");
        await Expect(page.Locator("#country")).ToBeVisibleAsync();
        Assert.InRange(await page.Locator("#country").EvaluateAsync<double>("use => use.getBBox().width"), least, most);
        await ShootAsync(page, $"country-{code}");
    }

    [Fact]
    public async Task Every_country_has_a_mark_that_a_phone_can_show()
    {
        var page = await OpenAsync(Serve().Url.ToString());
        await page.SetViewportSizeAsync(PhoneWidth, 800);
        await page.WaitForFunctionAsync("() => document.querySelector('use').getBBox().width > 0");
        var specks = await page.EvaluateAsync<string[]>(
            """
            async (codes) => {
                const [map, mark] = [document.querySelector(".map"), document.querySelector("#country")];
                const specks = [];
                for (const code of codes) {
                    mark.setAttribute("href", `assets/world.svg#${code}`);
                    for (let tries = 0; tries < 100 && !mark.getBBox().width; tries++)
                        await new Promise(requestAnimationFrame);
                    const [box, edges] = [mark.getBoundingClientRect(), map.getBoundingClientRect()];
                    if (Math.max(box.width, box.height) < 18 || box.top > edges.bottom) specks.push(code);
                }
                return specks;
            }
            """,
            Countries.All.Select(country => country.Code).ToArray()
        );
        Assert.Empty(specks);
    }

    [Fact]
    public async Task The_shell_line_asks_for_its_token_and_gives_the_names_of_the_page()
    {
        var page = await OpenAsync(Serve().Url.ToString(), new() { Locale = "pt-BR" });
        await page.GetByLabel("Token").FillAsync(Reader);
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.Locator("#place")).ToContainTextAsync("Suécia");
        await Expect(page.GetByText("export FASTGEO_TOKEN")).ToBeVisibleAsync();

        var line = await page.Locator("#curl").InnerTextAsync() + " --noproxy '*'";
        Assert.Contains("FASTGEO_TOKEN: set it to your token", StartOther("sh", "-c", line).Finish().Error);
        Assert.Contains("Suécia", StartOther("sh", "-c", $"FASTGEO_TOKEN={Reader}; {line}").Finish().Ok);
    }

    [Fact]
    public async Task A_lookup_is_charged_once_and_a_raw_record_only_when_it_is_opened()
    {
        var server = Serve("--override", Folder.Write("geoip-fixes.csv", "network,site\n10.0.0.0/8,Bonn"));
        var page = await OpenAsync(server.Url.ToString());
        await page.GetByLabel("Token").FillAsync(Reader);
        await LookUpAsync(page, Fixtures.Address);
        await Expect(page.Locator("#records details")).ToHaveCountAsync(3);
        Assert.Equal(1, LookupsToday());

        await page.GetByText("Raw record in geoip-fixes").ClickAsync();
        await Expect(page.Locator("#records pre").First).ToHaveTextAsync("This file has no record for the address.");
        Assert.Equal(2, LookupsToday());

        int LookupsToday() => (int)server.Get("/user/me").Json["usage"]!["today"]!;
    }

    [Fact]
    public async Task Own_data_is_credited_to_no_vendor_whatever_its_name()
    {
        string[] names = ["geoip-fixes.csv", "GeoLite2-fixes.csv", "ipinfo-fixes.csv"];
        var overrides = names.SelectMany(name =>
            (string[])["--override", Folder.Write(name, "network,site\n10.0.0.0/8,Bonn")]
        );
        var page = await OpenAsync(ServeWith([.. overrides, "--public", "lookup"]).Url.ToString());
        await LookUpAsync(page, "10.0.0.1");
        await Expect(page.Locator("#credits span")).ToHaveCountAsync(4);
        await Expect(page.Locator("#credits a")).ToContainTextAsync("ip-location-db");
    }

    [Fact]
    public async Task A_caller_with_no_place_is_told_their_own_address()
    {
        var page = await OpenAsync(ServeWith("--public", "lookup").Url.ToString());
        await LookUpAsync(page, "8.8.8.8");
        await Expect(page.Locator("#place")).ToHaveTextAsync("United States");
        await Button(page, "Use my address").ClickAsync();
        await ExpectErrorAsync(page, "The server sees you as 127.0.0.1. The address is in a private");
        await Expect(page.GetByLabel("IP address")).ToBeEmptyAsync();
    }
}
