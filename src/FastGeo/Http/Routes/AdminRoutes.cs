using System.Text;
using System.Text.Json.Serialization.Metadata;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Text;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Who is calling, and the tokens, users and audit trail. A change is in force on this server before it is answered.</summary>
internal sealed class AdminRoutes(
    TokenSources tokens,
    TokenEditor editor,
    AuditLog audit,
    Action refreshTokens,
    TimeProvider clock
)
{
    private const int MaxBodyBytes = 16 * 1024,
        DefaultEvents = 200,
        MaxEvents = 10_000;

    private static readonly Audience Admins = Audience.With(Scopes.Admin);

    public IEnumerable<Route> All =>
        [
            new(Verb.Get, "/user/me", Audience.AnyToken) { Slow = Me },
            new(Verb.Get, "/v1/tokens", Admins) { Slow = ListTokens },
            new(Verb.Post, "/v1/tokens", Admins) { Slow = (in _, reply) => context => CreateAsync(context, reply) },
            new(Verb.Delete, "/v1/tokens/{id}", Admins)
            {
                Slow = (in request, reply) => Remove(request.First, editor.Revoke, token => token.Id, reply),
            },
            new(Verb.Get, "/v1/users", Admins)
            {
                Slow = (in _, reply) =>
                    OffThread(reply, () =>
                        Send(200, UserReport.Of(Reports()), AccessJson.Default.ListUserReport, reply)
                    ),
            },
            new(Verb.Delete, "/v1/users/{name}", Admins)
            {
                Slow = (in request, reply) =>
                    Remove(request.First, editor.RemoveUser, token => token.Terms.User, reply),
            },
            new(Verb.Get, "/v1/audit", Admins) { Slow = Audit },
        ];

    private static void Send<T>(int status, T model, JsonTypeInfo<T> type, Reply reply)
    {
        reply.Body.AppendJson(model, type);
        reply.Answer(status, Reply.Json);
    }

    private static Actor ActorOf(Reply reply) => new("route", reply.Token!.Terms.User, reply.Token.Id);

    // This work may wait for a disk or for Redis. In the thread pool it would hold up HTTP/2's lookups.
    private static Func<HttpContext, Task> OffThread(Reply reply, Action work) =>
        _ =>
            Task.Factory.StartNew(
                () => Attempt(work, reply),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );

    private static void Attempt(Action work, Reply reply)
    {
        try
        {
            work();
        }
        catch (Exception fault) when (FailureException.IsExpected(fault))
        {
            var fullStop = fault.Message.EndsWith('?') ? "" : ".";
            var problem = fault switch
            {
                UsageException => Errors.Body($"Cannot create the token: {fault.Message}{fullStop}"),
                ReadOnlyTokensException => Errors.ReadOnly(fault.Message),
                _ => Errors.Unavailable(fault.Message),
            };
            reply.Fail(problem);
        }
    }

    private IEnumerable<TokenReport> Reports()
    {
        var now = clock.GetUtcNow();
        return tokens.Current.All.Select(token => TokenReport.Of(token, now));
    }

    private Func<HttpContext, Task>? Me(in Request request, Reply reply)
    {
        var token = reply.Token!;
        var report = TokenReport.Of(token, request.Moment.Utc) with { Username = token.Terms.User };
        if (token.Allows(Scopes.Admin))
            return OffThread(reply, () => SendReport(report with { CanCreateTokens = editor.CanCreate }));
        SendReport(report);
        return null;

        void SendReport(TokenReport report) => Send(200, report, AccessJson.Default.TokenReport, reply);
    }

    private Func<HttpContext, Task> ListTokens(in Request request, Reply reply)
    {
        var user = request.Query["user"];
        return OffThread(reply, () =>
            Send(
                200,
                [.. Reports().Where(token => user is null || token.User == user)],
                AccessJson.Default.ListTokenReport,
                reply
            )
        );
    }

    private async Task CreateAsync(HttpContext context, Reply reply)
    {
        using var body = new RequestBody();
        if (!await body.TryReadAsync(context.Request, MaxBodyBytes))
        {
            reply.Fail(Errors.TooLarge($"The body is over the limit of {MaxBodyBytes / 1024} KB."));
            return;
        }

        await OffThread(reply, () =>
        {
            var (secret, now) = (TokenEditor.NewSecret(), clock.GetUtcNow());
            var grant = editor.Create(secret, TokenRequest.Parse(body.Bytes, now), ActorOf(reply));
            refreshTokens();
            var token = tokens.Current.Find(grant.Hash) ?? new(grant, editor.Destination, new());
            Send(201, TokenReport.Of(token, now) with { Token = secret }, AccessJson.Default.TokenReport, reply);
        })(context);
    }

    private Func<HttpContext, Task> Remove(
        ReadOnlySpan<byte> parameter,
        Func<string, Actor, List<Grant>> remove,
        Func<Token, string> keyOf,
        Reply reply
    )
    {
        var key = Encoding.UTF8.GetString(parameter);
        return OffThread(reply, () =>
        {
            var removed = remove(key, ActorOf(reply));
            refreshTokens();
            if (tokens.Current.All.Any(token => token.Source == TokenSource.Environment && keyOf(token) == key))
            {
                reply.Fail(
                    Errors.ReadOnly(
                        "A token that comes from the server's environment stays in force until the server starts without it."
                    )
                );
            }
            else if (removed.Count == 0)
            {
                reply.Fail(Errors.NotFound("No token matches."));
            }
            else
            {
                reply.Answer(204);
            }
        });
    }

    private Func<HttpContext, Task>? Audit(in Request request, Reply reply)
    {
        var limit = DefaultEvents;
        if (request.Query["limit"] is not { } text || (int.TryParse(text, out limit) && limit is > 0 and <= MaxEvents))
        {
            return OffThread(reply, () =>
                Send(200, [.. audit.Latest().Take(limit)], AccessJson.Default.ListAuditEvent, reply)
            );
        }

        reply.Fail(Errors.Parameter($"limit is a number from 1 to {MaxEvents}."));
        return null;
    }
}
