using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace FastGeo.Tests.Support;

/// <summary>
/// Debian's Firefox, driven through WebDriver BiDi. Playwright can drive only a build of its own, which it downloads.
/// </summary>
internal sealed partial class Firefox : IDisposable
{
    public const string Enter = "\uE007";
    public const string Escape = "\uE00C";

    // A proxy that is not there keeps Firefox's own traffic on this machine. Loopback addresses bypass it.
    private const string Preferences = """
        user_pref("network.proxy.type", 1);
        user_pref("network.proxy.http", "127.0.0.1");
        user_pref("network.proxy.http_port", 1);
        user_pref("network.proxy.ssl", "127.0.0.1");
        user_pref("network.proxy.ssl_port", 1);
        user_pref("network.proxy.failover_direct", false);
        user_pref("network.proxy.allow_bypass", false);
        """;

    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly string _context;

    public Firefox(Site site)
    {
        var profile = Path.GetDirectoryName(site.Folder.Write("firefox/user.js", Preferences))!;
        string[] options = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"];
        var process = site.StartOther(["env", $"HOME={profile}", Needs.Program("firefox-esr"), .. options]);
        Wait.Until(() => Listening().IsMatch(process.Error), "Firefox listens", seconds: 120);
        Finish(_socket.ConnectAsync(new($"{Listening().Match(process.Error).Value}/session"), default));
        Send("session.new", new() { ["capabilities"] = new JsonObject() });
        _context = (string)Send("browsingContext.create", new() { ["type"] = "tab" })["context"]!;
    }

    public void Dispose() => _socket.Dispose();

    public void Open(string url) =>
        Send(
            "browsingContext.navigate",
            new()
            {
                ["context"] = _context,
                ["url"] = url,
                ["wait"] = "complete",
            }
        );

    /// <summary>Waits until a condition in JavaScript holds. In it, <c>$</c> finds an element by its selector.</summary>
    public void WaitUntil(string condition) => Wait.Until(() => Evaluate($"Boolean({condition})") == "true", condition);

    /// <summary>Waits until an element has some text, and lies wholly inside the window.</summary>
    public void WaitToSee(string selector, string text)
    {
        var box = $"$('{selector}').getBoundingClientRect()";
        WaitUntil(
            $"$('{selector}').textContent.includes('{text}') && {box}.height && {box}.top >= 0 && {box}.bottom <= innerHeight"
        );
    }

    public void Click(string selector)
    {
        WaitUntil($"$('{selector}')?.disabled === false");
        Evaluate($"$('{selector}').click()");
    }

    /// <summary>Focuses an element, and presses a key for each character.</summary>
    public void Type(string selector, string keys)
    {
        Evaluate($"$('{selector}').focus()");
        var presses =
            from key in keys
            from type in (string[])["keyDown", "keyUp"]
            select new JsonObject { ["type"] = type, ["value"] = $"{key}" };
        var keyboard = new JsonObject
        {
            ["type"] = "key",
            ["id"] = "keys",
            ["actions"] = new JsonArray([.. presses]),
        };
        Send("input.performActions", new() { ["context"] = _context, ["actions"] = new JsonArray(keyboard) });
    }

    [GeneratedRegex(@"ws://127\.0\.0\.1:\d+(?=\s)")]
    private static partial Regex Listening();

    private static void Finish(Task task) => task.WaitAsync(TimeSpan.FromMinutes(2)).GetAwaiter().GetResult();

    private string? Evaluate(string expression)
    {
        var answer = Send(
            "script.evaluate",
            new()
            {
                ["expression"] = $"(($) => {expression})((selector) => document.querySelector(selector))",
                ["target"] = new JsonObject { ["context"] = _context },
                ["awaitPromise"] = true,
            }
        );
        Assert.True((string?)answer["type"] == "success", answer.ToString());
        return answer["result"]!["value"]?.ToString();
    }

    // No event is subscribed to, so the next message is the answer.
    private JsonNode Send(string method, JsonObject parameters)
    {
        var command = new JsonObject
        {
            ["id"] = 1,
            ["method"] = method,
            ["params"] = parameters,
        };
        Finish(
            _socket.SendAsync(Encoding.UTF8.GetBytes(command.ToJsonString()), WebSocketMessageType.Text, true, default)
        );

        using var message = new MemoryStream();
        var buffer = new byte[4096];
        Task<WebSocketReceiveResult> part;
        do
        {
            part = _socket.ReceiveAsync(buffer, default);
            Finish(part);
            message.Write(buffer, 0, part.Result.Count);
        } while (!part.Result.EndOfMessage);

        var answer = JsonNode.Parse(message.ToArray())!;
        Assert.True((string?)answer["type"] == "success", answer.ToString());
        return answer["result"]!;
    }
}
