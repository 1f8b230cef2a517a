using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace FastGeo.Tests.Http.Pages;

/// <summary>
/// A base for tests of the pages in a real Chromium. Any script error fails the test. <c>FASTGEO_SCREENSHOTS</c> names a
/// folder for pictures of the pages.
/// </summary>
public abstract class Browsing : Site, IAsyncDisposable
{
    protected const int PhoneWidth = 390;

    private readonly List<string> _complaints = [];
    private IBrowser? _browser;

    static Browsing() => SetDefaultExpectTimeout(30_000);

    public async ValueTask DisposeAsync()
    {
        if (_browser is not null)
            await _browser.DisposeAsync();
        Dispose();
        GC.SuppressFinalize(this);
        Assert.Empty(_complaints);
    }

    protected static ILocator Button(IPage page, string name) => page.GetByRole(AriaRole.Button, new() { Name = name });

    protected static async Task LookUpAsync(IPage page, string address)
    {
        await page.GetByLabel("IP address").FillAsync(address);
        await page.Keyboard.PressAsync("Enter");
    }

    protected static async Task SignInAsync(IPage page, string token)
    {
        await page.GetByLabel("Admin token").FillAsync(token);
        await page.Keyboard.PressAsync("Enter");
    }

    /// <summary>Waits for an error with this text, and checks that all of it lies inside the window.</summary>
    protected static async Task ExpectErrorAsync(IPage page, string text)
    {
        var error = page.GetByRole(AriaRole.Alert).Filter(new() { HasText = text });
        await Expect(error).ToBeInViewportAsync(new() { Ratio = 0.99f });
    }

    /// <summary>Holds back the requests that match, until the returned action is called.</summary>
    protected static async Task<Action> HoldAsync(IPage page, string pattern)
    {
        var released = new TaskCompletionSource();
        await page.RouteAsync(pattern, async route =>
        {
            await released.Task;
            await route.ContinueAsync();
        });
        return released.SetResult;
    }

    // Also checks that nothing sticks out at a phone's width.
    protected static async Task ShootAsync(IPage page, string name)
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

    protected async Task<IPage> OpenAdminAsync(Uri server, BrowserNewPageOptions? options = null)
    {
        var page = await OpenAsync($"{server}admin", options);
        await SignInAsync(page, Admin);
        await Expect(page.Locator("#policies")).Not.ToBeEmptyAsync();
        await Expect(page.Locator("#denials")).Not.ToBeEmptyAsync();
        return page;
    }

    protected async Task<IPage> OpenAsync(string url, BrowserNewPageOptions? options = null)
    {
        _browser ??= await LaunchAsync();
        options ??= new();
        options.Permissions = ["clipboard-read", "clipboard-write"];
        var page = await _browser.NewPageAsync(options);
        page.PageError += (_, error) => _complaints.Add(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy"))
                _complaints.Add(message.Text);
        };
        await page.GotoAsync(url);
        return page;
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
}
