using FastGeo.Access.Tokens;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

public sealed class PageLayoutTests : Browsing
{
    private const string LongAddress = "2001:db8:85a3:1319:8a2e:3707:7348:ffff";

    // Finds the numbers, ids, addresses and short words that lie on more than one line.
    private const string BrokenWords = """
        () => {
            const broken = [];
            const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
            while (texts.nextNode()) {
                const text = texts.currentNode;
                if (!text.parentElement.closest("td, dd, .figure, .message, .copyable")) continue;
                for (const word of text.data.matchAll(/(?<![\w:.,])[\w:.,]{2,39}(?![\w:.,])/g)) {
                    const range = new Range();
                    range.setStart(text, word.index);
                    range.setEnd(text, word.index + word[0].length);
                    if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(word[0]);
                }
            }
            return broken;
        }
        """;

    [Fact]
    public async Task Numbers_ids_and_addresses_stay_whole_beside_long_names()
    {
        var name = new string('w', 200);
        AddToken(
            $"{SharedServer.Awkward} user={name} name=\"{name}\" scopes=lookup,export expires=2099-01-01 rate=100000/s quota=1000000000/month"
        );
        var usage = $$$"""{"version":1,"tokens":{"{{{TokenLine.HashOfSecret(Reader).Id}}}":12345678901}}""";
        Folder.Write($"data/usage/{DateTime.UtcNow:yyyy-MM-dd}.json", usage);
        var server = Serve([
            "--public",
            "lookup",
            "--trusted-proxy",
            "127.0.0.1",
            "--policies",
            Folder.Write("policies.txt", $"[shop]\ndeny city!={name}\ndefault allow"),
            "--override",
            Folder.Write("own.csv", $"network,{name[..60]}\n2001:db8::/32,Headquarters"),
        ]);
        server.Get("/v1/check/shop", headers: $"X-Forwarded-For: {LongAddress}");
        var admin = await OpenAdminAsync(server.Url);
        await Expect(admin.Locator("#denials")).ToContainTextAsync(LongAddress);
        await admin.GetByLabel("Address").FillAsync(LongAddress);
        await admin.Keyboard.PressAsync("Enter");
        await Expect(admin.Locator("#verdict")).ToContainTextAsync(LongAddress);
        var lookup = await OpenAsync(server.Url.ToString());
        await LookUpAsync(lookup, LongAddress);
        await Expect(lookup.Locator("#details")).ToBeVisibleAsync();

        foreach (var width in (int[])[PhoneWidth, 800, 1000, 1280])
        {
            foreach (var page in (IPage[])[admin, lookup])
            {
                await page.SetViewportSizeAsync(width, 800);
                Assert.Empty(await page.EvaluateAsync<string[]>(BrokenWords));
                Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 1, width);
            }
        }

        await ShootAsync(admin, "long-names");
        await ShootAsync(lookup, "long-field");
    }
}
