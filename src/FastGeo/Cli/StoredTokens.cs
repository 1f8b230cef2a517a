using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Usage;

namespace FastGeo.Cli;

/// <summary>The tokens and usage as they are stored, for the commands that work without a running server.</summary>
internal sealed class StoredTokens : IDisposable
{
    private readonly string _dataFolder;
    private readonly TokenFile _file;
    private readonly RedisLink? _redis;
    private readonly bool _fileIsNamed;

    private StoredTokens(ParseResult parsed)
    {
        (_dataFolder, _file, _redis) = (
            Settings.DataFolder(parsed),
            Settings.TokenFile(parsed),
            Settings.RedisLink(parsed)
        );
        _fileIsNamed = Settings.Tokens.One(parsed) is not null;
        Editor = new(
            _file,
            _redis is null ? null : new(_redis),
            new(_dataFolder, Output.Messages),
            TimeProvider.System
        );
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
            using var stored = new StoredTokens(parsed);
            using var output = new Output();
            action(parsed, stored, output);
        });
        return command;
    }

    public List<TokenReport> Reports()
    {
        if (_fileIsNamed && !_file.Exists)
            throw new FailureException($"{_file.Path}: there is no such token file.");

        var (usage, now) = (new UsageBook(), DateTimeOffset.UtcNow);
        new UsageFiles(_dataFolder, usage, Output.Messages).Load(now);
        var (grants, problems) = _file.Exists ? _file.Read() : ([], []);
        problems.ForEach(problem => Output.Messages.Warn("token_line_ignored", problem));
        var tokens = grants.ConvertAll(grant => new Token(grant, TokenSource.File, usage));
        if (_redis is not null)
        {
            new RedisUsage(_redis, usage).Reconcile(UsageBook.RecentDays(now));
            tokens.AddRange(new RedisTokens(_redis).Read().Select(grant => new Token(grant, TokenSource.Redis, usage)));
        }

        return tokens.ConvertAll(token => TokenReport.Of(token, now));
    }

    public void Dispose() => _redis?.Dispose();
}
