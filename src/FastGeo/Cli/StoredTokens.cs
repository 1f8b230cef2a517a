using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Background;
using FastGeo.Files;

namespace FastGeo.Cli;

/// <summary>
/// Reads and edits the stored tokens, and reads their usage, for the commands that run without a server.
/// </summary>
internal sealed class StoredTokens
{
    private static readonly TimeSpan AuditFlushInterval = TimeSpan.FromMilliseconds(100);

    private readonly TokenStores _stores;
    private readonly RedisTokens? _shared;
    private readonly AuditLog _audit;
    private readonly TokenEditor _editor;

    private StoredTokens(TokenStores stores)
    {
        _stores = stores;
        _shared = stores.Redis is null ? null : new(stores.Redis);
        _audit = new(stores.DataFolder, Output.Messages);
        _editor = new(stores.File, _shared, _audit, TimeProvider.System);
    }

    public static Option<bool> Json { get; } = new("--json") { Description = "Print a JSON array." };

    private static Actor Operator => new("command", UserName() ?? $"uid {Libc.UserId}");

    /// <summary>Adds the options that locate the tokens to a command, and sets its action.</summary>
    public static Command WithTokenStores(Command command, Action<ParseResult, StoredTokens, Output> action)
    {
        foreach (var setting in (Setting[])[Settings.DataDir, Settings.Tokens, Settings.Redis])
            command.Add(setting);
        command.SetAction(parsed =>
        {
            using var stores = Settings.Stores(parsed);
            using var output = new Output();
            action(parsed, new(stores), output);
        });
        return command;
    }

    public Grant Create(string secret, TokenTerms terms) => RunWithAudit(() => _editor.Create(secret, terms, Operator));

    /// <exception cref="FailureException">
    /// The token file or Redis could not be updated. The other store may have been updated.
    /// </exception>
    public List<Grant> Revoke(Revocation revocation)
    {
        var (removed, error) = RunWithAudit(() => _editor.Revoke(revocation, Operator));
        if (error is null)
            return removed;

        throw removed.Count == 0
            ? error
            : new($"Revoked {removed.Count} token(s), but could not finish. {error.Message}", error);
    }

    /// <summary>
    /// Counts a user's tokens. If there are none and Redis is in use, waits for the running replicas to restore any
    /// tokens that Redis has lost, then counts again.
    /// </summary>
    public int CountOwnedBy(string user)
    {
        var owned = Count();
        if (owned > 0 || _shared is null)
            return owned;

        _shared.CatchUp();
        return Count();

        int Count() => Reports().Count(token => token.User == user);
    }

    public List<TokenReport> Reports()
    {
        var file = _stores.File;
        if (_stores.IsNamedFileMissing)
            throw new FailureException($"{file.Path}: there is no such token file.");

        var now = DateTimeOffset.UtcNow;
        var usage = new UsageBook();
        new UsageFiles(_stores.DataFolder, usage, Output.Messages).Load(now);

        var (grants, problems) = file.Exists ? file.Read() : new([], []);
        foreach (var problem in problems)
            Output.Messages.Warn("token_line_ignored", problem);
        var tokens = grants.ConvertAll(grant => new Token(grant, TokenSource.File, usage));
        if (_stores.Redis is { } redis)
        {
            _ = new RedisUsage(redis, usage).Reconcile(UsageBook.RecentDays(now));
            var shared = _shared!.Read();
            tokens.AddRange(shared.Select(grant => new Token(grant, TokenSource.Redis, usage)));
        }

        return tokens.ConvertAll(token => TokenReport.Of(token, now));
    }

    // In a container the user often has a uid but no name, and /etc/passwd may not exist.
    private static string? UserName()
    {
        try
        {
            return Environment.UserName is { Length: > 0 } name ? name : null;
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            return null;
        }
    }

    private T RunWithAudit<T>(Func<T> change)
    {
        // Run the change on another thread and keep flushing the audit log meanwhile. The change may go on waiting for
        // the replicas after it has been stored in Redis, and its audit entry should not wait too.
        var changing = BackgroundJobs.RunOnNewThread(change);
        bool isDone;
        do
        {
            isDone = Task.WaitAny([changing], AuditFlushInterval) == 0;
            _ = _audit.Flush();
        } while (!isDone);

        return changing.GetAwaiter().GetResult();
    }
}
