using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.SignalR;

namespace FastGeo.AspNetCore.Tests;

public sealed class PolicyTests : Site
{
    [Theory]
    [InlineData("/minimal")]
    [InlineData("/delegate")]
    [InlineData("/attribute")]
    [InlineData("/group/inner/deep")]
    [InlineData("/both")]
    [InlineData("/orders")]
    [InlineData("/conventional/Catalog/Buy")]
    [InlineData("/Basket")]
    [InlineData("/dynamic/anything")]
    [InlineData("/fallback-page/anything")]
    [InlineData("/fallback-action/anything")]
    [InlineData("/fallback-both/anything")]
    public async Task A_policy_guards_every_kind_of_endpoint(string path)
    {
        Builder.Services.AddFastGeo().AddControllers();
        Builder.Services.AddRazorPages();
        App.MapGet("/minimal", () => "in").RequireGeoPolicy("shop");
        App.MapGet("/delegate", http => http.Response.WriteAsync("in")).RequireGeoPolicy("SHOP");
        App.MapGet("/attribute", [GeoPolicy("shop")] () => "in");
        App.MapGroup("/group").RequireGeoPolicy("shop").MapGroup("/inner").MapGet("/deep", () => "in");
        App.MapGet("/both", () => "in").RequireGeoPolicy("shop").RequireGeoPolicy("open");
        App.MapControllerRoute("conventional", "/conventional/{controller}/{action}");
        App.MapRazorPages();
        App.MapFallbackToPage("/dynamic/{*rest}", "/Basket");
        App.MapFallbackToPage("/fallback-page/{*rest}", "/About").RequireGeoPolicy("shop");
        App.MapFallbackToController("/fallback-action/{*rest}", "Look", "Catalog").RequireGeoPolicy("shop");
        App.MapFallbackToPage("/fallback-both/{*rest}", "/Basket").RequireGeoPolicy("open");
        await App.StartAsync();

        Assert.StartsWith("200 ", await GetAsync(path, Berlin));
        Assert.StartsWith("200 ", await GetAsync(path, $"::ffff:{Berlin}"));
        Assert.Equal("403", await GetAsync(path, London));
        Assert.Equal("403", await GetAsync(path, caller: null));
        Assert.Equal("200 About", await GetAsync("/About", London));
        Assert.Equal("200 Looking", await GetAsync("/conventional/Catalog/Look", London));
    }

    [Fact]
    public async Task A_policy_on_all_controllers_and_pages_guards_each()
    {
        Builder.Services.AddFastGeo().AddControllers();
        Builder.Services.AddRazorPages();
        App.MapDefaultControllerRoute().RequireGeoPolicy("shop");
        App.MapRazorPages().RequireGeoPolicy("shop");
        await App.StartAsync();

        Assert.Equal(["200 About", "403"], [await GetAsync("/About", Berlin), await GetAsync("/About", London)]);
        Assert.Equal(
            ["200 Looking", "403"],
            [await GetAsync("/Catalog/Look", Berlin), await GetAsync("/Catalog/Look", London)]
        );
    }

    [Fact]
    public async Task A_denial_comes_before_binding_and_tells_the_rule_only_to_the_log()
    {
        Builder.Services.AddFastGeo().AddProblemDetails();
        App.MapGet("/", (int required) => required).RequireGeoPolicy("shop");
        await App.StartAsync();

        using var denial = await SendAsync("/", London);
        var body = await denial.Content.ReadAsStringAsync();
        Assert.Equal("application/problem+json", denial.Content.Headers.ContentType?.MediaType);
        Assert.True(denial.Headers.CacheControl?.NoStore);
        Assert.Contains("\"title\":\"Forbidden\",\"status\":403", body);
        Assert.DoesNotMatch("shop|deny|GB", body);
        Assert.Contains($"FastGeo.Policies denied: The policy shop denied {London}, by the rule: default deny", Log);
        Assert.StartsWith("400", await GetAsync("/", Berlin));
    }

    [Fact]
    public async Task A_report_only_policy_lets_everyone_in_and_logs_its_verdict()
    {
        Root.Write("policies.txt", Policies.Replace("[shop]", "[shop] report-only"));
        Builder.Services.AddFastGeo();
        App.MapGet("/", () => "in").RequireGeoPolicy("shop");
        await App.StartAsync();

        Assert.Equal("200 in", await GetAsync("/", London));
        Assert.Contains($"would_deny: The report-only policy shop would deny {London}", Log);
    }

    [Fact]
    public async Task Behind_a_proxy_the_visitor_is_judged_although_routing_ran_first()
    {
        Builder.Services.AddFastGeo();
        App.UseForwardedHeaders(new() { ForwardedHeaders = ForwardedHeaders.XForwardedFor });
        App.MapGet("/", () => "in").RequireGeoPolicy("shop");
        await App.StartAsync();

        Assert.Equal("200 in", await GetAsync("/", "127.0.0.1", forwardedFor: Berlin));
        Assert.Equal("403", await GetAsync("/", "127.0.0.1", forwardedFor: London));
        Assert.Equal("403", await GetAsync("/", London, forwardedFor: Berlin));
    }

    [Theory]
    [InlineData("/base")]
    [InlineData("/own")]
    public async Task The_output_cache_gives_a_denied_visitor_nothing(string path)
    {
        var count = 0;
        Builder.Services.AddFastGeo().AddOutputCache(options => options.AddBasePolicy(policy => policy.Cache()));
        App.UseOutputCache();
        App.MapGet("/base", () => "in").RequireGeoPolicy("shop");
        App.MapGet("/own", () => "in").RequireGeoPolicy("shop").CacheOutput();
        App.MapGet("/unguarded", () => ++count);
        await App.StartAsync();

        Assert.Equal(["200 in", "403"], [await GetAsync(path, Berlin), await GetAsync(path, London)]);
        Assert.Equal(["200 1", "200 1"], [await GetAsync("/unguarded", Berlin), await GetAsync("/unguarded", London)]);
    }

    [Theory]
    [InlineData("/fallback")]
    [InlineData("/minimal")]
    [InlineData("/orders")]
    [InlineData("/Basket")]
    public async Task Without_AddFastGeo_a_guarded_endpoint_fails_and_lets_nobody_in(string path)
    {
        Builder.Services.AddRazorPages();
        if (path == "/minimal")
            App.MapGet(path, () => "in").RequireGeoPolicy("shop");
        if (path == "/fallback")
            App.MapFallbackToPage(path, "/About").RequireGeoPolicy("shop");
        App.MapControllers();
        App.MapRazorPages();

        // The error comes when the endpoints are built, which may be at the start or at the first request.
        var error = await Assert.ThrowsAsync<InvalidOperationException>(async () =>
        {
            await App.StartAsync();
            await GetAsync(path, Berlin);
        });
        Assert.Contains("AddFastGeo()", error.Message);
    }

    [Fact]
    public async Task An_unknown_policy_stops_the_start()
    {
        Builder.Services.AddFastGeo();
        App.MapGroup("/cart").RequireGeoPolicy("shpo").MapGet("/", () => "in");
        Assert.Equal(
            "HTTP: GET /cart/: There is no policy \"shpo\". The policies are shop, open.",
            await StartErrorAsync()
        );
    }

    [Fact]
    public async Task An_unknown_policy_on_a_controller_stops_the_start()
    {
        Root.Write("policies.txt", "[other]\ndefault allow\n");
        Builder.Services.AddFastGeo().AddControllers();
        App.MapControllers();
        Assert.Matches("OrdersController.List.*There is no policy \"shop\"", await StartErrorAsync());
    }

    [Fact]
    public async Task A_policy_on_one_handler_of_a_page_stops_the_start()
    {
        Builder.Services.AddFastGeo().AddRazorPages(options => options.RootDirectory = "/Mistakes");
        App.MapRazorPages();
        Assert.Equal(
            "[GeoPolicy] has no effect on PayModel.OnPost. Put it on the class instead.",
            await StartErrorAsync()
        );
    }

    [Fact]
    public async Task A_policy_on_one_method_of_a_hub_stops_the_start()
    {
        Builder.Services.AddFastGeo().AddSignalR();
        App.MapHub<ChatHub>("/chat");
        Assert.Contains("has no effect on ChatHub.Send", await StartErrorAsync());
    }

    [Fact]
    public async Task With_no_policy_file_the_error_says_where_the_configuration_was_looked_for()
    {
        Builder.Configuration["FastGeo:PolicyFile"] = "";
        Builder.Services.AddFastGeo();
        App.MapGet("/", () => "in").RequireGeoPolicy("shop");
        Assert.Contains(
            $"Set FastGeo:PolicyFile in the configuration, whose files are read from {Root.Path}",
            await StartErrorAsync()
        );
    }

    [Fact]
    public async Task A_proxy_that_is_not_trusted_gets_one_warning()
    {
        Builder.Services.AddFastGeo();
        App.UseForwardedHeaders(new() { ForwardedHeaders = ForwardedHeaders.XForwardedFor });
        App.MapGet("/", () => "in").RequireGeoPolicy("open");
        await App.StartAsync();

        await GetAsync("/", "127.0.0.1", forwardedFor: $"{Berlin}, 10.1.1.1");
        await GetAsync("/", London, forwardedFor: Berlin);
        await GetAsync("/", "172.17.0.1");
        Assert.DoesNotContain("untrusted_proxy", Log);

        await GetAsync("/", "::ffff:172.17.0.1", forwardedFor: Berlin);
        await GetAsync("/", "172.17.0.2", forwardedFor: Berlin);
        Assert.Contains("172.17.0.1", Assert.Single(Log.Split('\n'), line => line.Contains("untrusted_proxy")));
    }

    [Fact]
    public async Task A_changed_policy_file_is_followed_unless_it_drops_a_policy_that_is_in_use()
    {
        Builder.Services.AddFastGeo();
        App.MapGet("/", () => "in").RequireGeoPolicy("shop");
        await App.StartAsync();

        Root.Write("policies.txt", "[renamed]\ndefault allow\n");
        Wait.Until(() => Log.Contains("has no policy [shop], which the application uses."), "the file is refused");
        Assert.Equal(["200 in", "403"], [await GetAsync("/", Berlin), await GetAsync("/", London)]);

        Root.Write("policies.txt", "[Shop]\nallow country_code=GB\ndefault deny\n");
        Wait.Until(() => Log.Contains("Loaded Shop from"), "the file is loaded");
        Assert.Equal(["403", "200 in"], [await GetAsync("/", Berlin), await GetAsync("/", London)]);
    }
}

public sealed class ChatHub : Hub
{
    [GeoPolicy("shop")]
    public Task Send(string text) => Clients.All.SendAsync("said", text);
}

public class CatalogController : ControllerBase
{
    public IActionResult Look() => Ok("Looking");

    [GeoPolicy("shop")]
    public IActionResult Buy() => Ok("Bought");
}
