using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;

namespace FastGeo.Cli;

/// <summary>The tokens and usage as they are stored, for the commands that work without a running server.</summary>
internal sealed class StoredTokens
{
    private readonly TokenStores _stores;

    private StoredTokens(TokenStores stores)
    {
        _stores = stores;
        var shared = stores.Redis is null ? null : new RedisTokens(stores.Redis);
        var audit = new AuditLog(stores.DataFolder, Output.Messages);
        Editor = new(stores.File, shared, audit, TimeProvider.System);
    }

    public static Option<bool> Json { get; } = new("--json") { Description = "Print a JSON array." };

    public static Actor Operator => new("command", Environment.UserName);

    public TokenEditor Editor { get; }

    /// <summary>Gives a command the options that locate the tokens, and its action.</summary>
    public static Command Using(Command command, Action<ParseResult, StoredTokens, Output> action)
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

    public List<TokenReport> Reports()
    {
        var file = _stores.File;
        if (_stores.IsNamedFileMissing)
            throw new FailureException($"{file.Path}: there is no such token file.");

        var now = DateTimeOffset.UtcNow;
        var usage = new UsageBook();
        new UsageFiles(_stores.DataFolder, usage, Output.Messages).Load(now);

        var (grants, problems) = file.Exists ? file.Read() : ([], []);
        foreach (var problem in problems)
            Output.Messages.Warn("token_line_ignored", problem);
        var tokens = grants.ConvertAll(grant => new Token(grant, TokenSource.File, usage));
        if (_stores.Redis is { } redis)
        {
            new RedisUsage(redis, usage).Reconcile(UsageBook.RecentDays(now));
            var shared = new RedisTokens(redis).Read();
            tokens.AddRange(shared.Select(grant => new Token(grant, TokenSource.Redis, usage)));
        }

        return tokens.ConvertAll(token => TokenReport.Of(token, now));
    }
}
