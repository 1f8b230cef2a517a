using System.Text;
using System.Text.Json.Serialization.Metadata;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Access.Tokens;
using FastGeo.Background;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Summaries;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>
/// Routes for the caller's identity, tokens, users, usage and the audit trail. A change takes effect on this server
/// before the response is sent.
/// </summary>
internal sealed class AdminRoutes(AccessControl access, TimeProvider clock)
{
    private const int MaxBodyBytes = 16 * 1024;
    private const int DefaultEvents = 200;
    private const int MaxEvents = 10_000;

    private static readonly Audience Admins = Audience.With(Scopes.Admin);
    private static readonly Problem FromEnvironment = Errors.ReadOnly(
        "A token that comes from the server's environment stays in force until the server starts without it."
    );

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/user/me", Audience.AnyToken) { Slow = Me },
            new(Verb.Get, "/v1/tokens", Admins) { Slow = ListTokens },
            new(Verb.Post, "/v1/tokens", Admins) { Slow = CreateToken },
            new(Verb.Delete, "/v1/tokens/{id}", Admins) { Slow = RevokeToken },
            new(Verb.Get, "/v1/users", Admins) { Slow = ListUsers },
            new(Verb.Delete, "/v1/users/{name}", Admins) { Slow = RemoveUser },
            new(Verb.Get, "/v1/usage", Admins) { Slow = TotalUsage },
            new(Verb.Get, "/v1/audit", Admins) { Slow = ListEvents },
        ];

    private static void Send<T>(int status, T model, JsonTypeInfo<T> type, Exchange exchange)
    {
        exchange.Reply.Body.AppendJson(model, type);
        exchange.Reply.Answer(status, HeaderLines.Json);
    }

    private static Actor ActorOf(Exchange exchange) => new("route", exchange.Token!.Terms.User, exchange.Token.Id);

    // This work may block on a disk or on Redis. In the thread pool it would delay HTTP/2 lookups.
    private static Task OnDedicatedThreadAsync(Exchange exchange, Action work) =>
        BackgroundJobs.RunOnNewThread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (FailureException.IsExpected(error))
            {
                exchange.Fail(ProblemOf(error));
            }
        });

    private static Problem ProblemOf(Exception error) =>
        error switch
        {
            UsageException => Errors.Body($"Cannot create the token: {MessageText.AsSentence(error.Message)}"),
            ReadOnlyTokensException => Errors.ReadOnly(error.Message),
            _ => Errors.Unavailable(error.Message),
        };

    private IEnumerable<TokenReport> Reports()
    {
        var now = clock.GetUtcNow();
        return access.Tokens.Current.All.Select(token => TokenReport.Of(token, now));
    }

    private Func<HttpContext, Task>? Me(in Request request, Exchange exchange)
    {
        var token = exchange.Token!;
        var report = TokenReport.Of(token, request.RequestTime.Utc) with { Username = token.Terms.User };
        if (!token.Allows(Scopes.Admin))
        {
            Send(200, report, AccessJson.Default.TokenReport, exchange);
            return null;
        }

        return _ => OnDedicatedThreadAsync(exchange, SendToAdmin);

        void SendToAdmin()
        {
            var full = report with { CanCreateTokens = access.Editor.CanCreate };
            Send(200, full, AccessJson.Default.TokenReport, exchange);
        }
    }

    private Func<HttpContext, Task> ListTokens(in Request request, Exchange exchange)
    {
        var user = request.Query["user"];
        return _ => OnDedicatedThreadAsync(exchange, List);

        void List()
        {
            var tokens = Reports().Where(token => user is null || token.User == user).ToList();
            Send(200, tokens, AccessJson.Default.ListTokenReport, exchange);
        }
    }

    private Func<HttpContext, Task> ListUsers(in Request request, Exchange exchange)
    {
        return _ => OnDedicatedThreadAsync(exchange, List);

        void List() => Send(200, UserReport.Of(Reports()), AccessJson.Default.ListUserReport, exchange);
    }

    private Func<HttpContext, Task> TotalUsage(in Request request, Exchange exchange)
    {
        var now = request.RequestTime.Utc;
        return _ => OnDedicatedThreadAsync(exchange, SendTotal);

        void SendTotal()
        {
            var total = UsageReport.Of(access.Usage.RecentCounts(now), quota: null, now);
            Send(200, total, AccessJson.Default.UsageReport, exchange);
        }
    }

    private Func<HttpContext, Task>? ListEvents(in Request request, Exchange exchange)
    {
        if (!Parameters.TryGetLimit(request, exchange, DefaultEvents, MaxEvents, out var limit))
            return null;

        return _ => OnDedicatedThreadAsync(exchange, List);

        void List()
        {
            var events = access.Audit.Latest().Take(limit).ToList();
            Send(200, events, AccessJson.Default.ListAuditEvent, exchange);
        }
    }

    private Func<HttpContext, Task> CreateToken(in Request request, Exchange exchange) =>
        async context =>
        {
            using var body = new RequestBody(exchange.Charge);
            var fits = await body.TryReadAsync(context.Request, MaxBodyBytes);
            if (fits)
                await OnDedicatedThreadAsync(exchange, () => Create(body, exchange));
            else
                exchange.Fail(Errors.TooLarge($"The body is over the limit of {MaxBodyBytes / 1024} KB."));
        };

    private void Create(RequestBody body, Exchange exchange)
    {
        var now = clock.GetUtcNow();
        var terms = TokenRequest.Parse(body.Bytes, now);
        var secret = TokenEditor.NewSecret();
        var token = access.Editor.Create(secret, terms, ActorOf(exchange));

        var report = TokenReport.Of(token, now) with { Token = secret };
        Send(201, report, AccessJson.Default.TokenReport, exchange);
    }

    private Func<HttpContext, Task> RevokeToken(in Request request, Exchange exchange)
    {
        var revocation = Revocation.OfToken(Encoding.UTF8.GetString(request.Path.Name));
        return _ => OnDedicatedThreadAsync(exchange, () => Revoke(revocation, exchange));
    }

    private Func<HttpContext, Task> RemoveUser(in Request request, Exchange exchange)
    {
        var revocation = Revocation.OfUser(Encoding.UTF8.GetString(request.Path.Name));
        return _ => OnDedicatedThreadAsync(exchange, () => Revoke(revocation, exchange));
    }

    private void Revoke(Revocation revocation, Exchange exchange)
    {
        var hadAny = access.Editor.Revoke(revocation, ActorOf(exchange));
        if (access.Tokens.Of(TokenSource.Environment).Any(token => revocation.Matches(token.Hash, token.Terms)))
            exchange.Fail(FromEnvironment);
        else if (hadAny)
            exchange.Reply.Answer(204);
        else
            exchange.Fail(Errors.NotFound("No token matches."));
    }
}
