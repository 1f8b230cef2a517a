using System.Collections.Concurrent;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Extensions.Logging;

namespace FastGeo.AspNetCore.Tests.Support;

/// <summary>
/// An application under test, with a content root of its own that has a policy file and a city database.
/// </summary>
public abstract class Site : IAsyncDisposable
{
    protected const string London = "81.2.69.142";
    protected const string Berlin = "85.214.0.1";
    protected const string Policies = "[shop]\nallow country_code=DE\ndefault deny\n[open]\ndefault allow\n";

    private readonly ConcurrentQueue<string> _log = new();
    private WebApplication? _app;

    protected Site()
    {
        var cities = new DatabaseWriter()
            .Add("81.2.69.0/24", City("London", "GB"))
            .Add("85.214.0.0/16", City("Berlin", "DE"));
        Root.Write("city.mmdb", cities.ToBytes());
        Root.Write("policies.txt", Policies);

        Builder = WebApplication.CreateBuilder(
            new WebApplicationOptions
            {
                ContentRootPath = Root.Path,
                ApplicationName = typeof(Site).Assembly.GetName().Name,
            }
        );
        Builder.WebHost.UseTestServer();
        Builder.Logging.ClearProviders().AddProvider(new Recorder(_log));
        Builder.Configuration["FastGeo:Databases:0"] = "city.mmdb";
        Builder.Configuration["FastGeo:PolicyFile"] = "policies.txt";
    }

    protected TempFolder Root { get; } = new();

    protected WebApplicationBuilder Builder { get; }

    /// <summary>The application, which is built at first use.</summary>
    protected WebApplication App => _app ??= Builder.Build();

    protected string Log => string.Join('\n', _log);

    public async ValueTask DisposeAsync()
    {
        if (_app is not null)
            await _app.DisposeAsync();
        Root.Dispose();
        GC.SuppressFinalize(this);
    }

    protected async Task<HttpResponseMessage> SendAsync(string path, string? caller, string? forwardedFor = null)
    {
        var handler = App.GetTestServer()
            .CreateHandler(http => http.Connection.RemoteIpAddress = caller is null ? null : IPAddress.Parse(caller));
        using var client = new HttpClient(handler);
        if (forwardedFor is not null)
            client.DefaultRequestHeaders.Add("X-Forwarded-For", forwardedFor);
        return await client.GetAsync($"http://localhost{path}");
    }

    /// <summary>Returns the status and the body, such as <c>200 Hello</c>.</summary>
    protected async Task<string> GetAsync(string path, string? caller, string? forwardedFor = null)
    {
        using var response = await SendAsync(path, caller, forwardedFor);
        return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}".Trim();
    }

    protected async Task<string> StartErrorAsync() =>
        (await Assert.ThrowsAsync<GeoException>(() => App.StartAsync())).Message;

    private static Map City(string name, string country) => new() { ["city"] = name, ["country_code"] = country };

    private sealed class Recorder(ConcurrentQueue<string> lines, string category = "") : ILoggerProvider, ILogger
    {
        public ILogger CreateLogger(string categoryName) => new Recorder(lines, categoryName);

        public bool IsEnabled(LogLevel logLevel) => true;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        ) => lines.Enqueue($"{category} {eventId.Name}: {formatter(state, exception)}");

        public void Dispose() { }
    }
}
