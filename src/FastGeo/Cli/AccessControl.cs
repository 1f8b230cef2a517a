using FastGeo.Access;
using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Usage;
using FastGeo.Files;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

/// <summary>The server's tokens, usage and audit, wired to their files and to Redis.</summary>
internal sealed class AccessControl : IDisposable
{
    private readonly Log _log;
    private readonly TokenFile _file;
    private readonly RedisLink? _redis;
    private readonly UsageFiles? _usageFiles;
    private readonly EditAudit _edits;
    private readonly bool _isFirstStart;

    /// <exception cref="FailureException">A token source is missing or wrong.</exception>
    public AccessControl(ServeOptions options, Log log, TimeProvider clock)
    {
        var dataFolder = Settings.DataFolder(options.Parsed);
        var fromEnvironment = EnvironmentGrant();
        (_log, _file, _redis) = (log, Settings.TokenFile(options.Parsed), Settings.RedisLink(options.Parsed));
        if (Settings.Tokens.One(options.Parsed) is not null && !_file.Exists)
        {
            throw new FailureException(
                $"{_file.Path}: there is no such token file. \"fastgeo token generate --user NAME --tokens FILE\" makes one."
            );
        }

        _isFirstStart =
            !_file.Exists && fromEnvironment is null && _redis is null && options.PublicScopes == Scopes.None;

        var usage = new UsageBook();
        var usageFiles = new UsageFiles(dataFolder, usage, log);
        usageFiles.Load(clock.GetUtcNow());
        if (DurableFile.CanReplace(AuditLog.PathIn(dataFolder)))
        {
            _usageFiles = usageFiles;
        }
        else
        {
            log.Warn(
                "data_folder_read_only",
                $"The data folder {dataFolder} cannot be written, so usage, the audit log and downloads are not saved there."
            );
        }

        Audit = new(dataFolder, log, isKept: _usageFiles is not null);
        (_edits, Refusals) = (new(Audit, clock), new(Audit, clock));
        Tokens = new(_file, usage, _edits, log, clock);
        Tokens.LoadFirst();
        if (fromEnvironment is not null)
            Tokens.Set(TokenSource.Environment, [fromEnvironment]);

        var sharedTokens = _redis is null ? null : new RedisTokens(_redis);
        Editor = new(_file, sharedTokens, Audit, clock);
        Replica = sharedTokens is null ? null : new(sharedTokens, new(_redis!, usage), Tokens, log, clock);
        Replica?.Reconcile();
    }

    public TokenSources Tokens { get; }

    public TokenEditor Editor { get; }

    public AuditLog Audit { get; }

    public RefusalAudit Refusals { get; }

    public Replica? Replica { get; }

    /// <summary>On a start with no way in at all, makes the admin's token and returns it.</summary>
    public string? MakeFirstToken()
    {
        if (!_isFirstStart)
            return null;

        var (secret, terms) = (TokenEditor.NewSecret(), new TokenTerms { User = "admin", Scopes = Scopes.All });
        try
        {
            Editor.Create(secret, terms, new("first_start", "fastgeo"));
            RefreshNow();
        }
        catch (FailureException)
        {
            Tokens.Set(TokenSource.Environment, [new(TokenLine.HashOfClear(secret), terms)]);
            _log.Warn(
                "first_token_not_saved",
                $"{_file.Path} cannot be written, so the first token lasts only until this server stops. FASTGEO_TOKEN sets a lasting one."
            );
        }

        return secret;
    }

    public void RefreshNow()
    {
        Tokens.RefreshFile(atOnce: _file.Exists && FileWatch.WaitUntilSettled(_file.Path));
        Replica?.RefreshTokens();
    }

    public void Schedule(Chores chores)
    {
        chores.Every(FileWatch.PollInterval, "tokens", Tokens.RefreshFile);
        chores.Every(TimeSpan.FromSeconds(2), "usage", _ => _usageFiles?.Save());
        chores.Every(TimeSpan.FromMilliseconds(500), "audit", _ => FlushAudit(all: false));
        if (Replica is not null)
            chores.Every(Replica.Interval, "redis", _ => Replica.Reconcile());
    }

    public void SaveAll(Chores chores)
    {
        chores.Run("usage", () => _usageFiles?.Save());
        chores.Run("audit", () => FlushAudit(all: true));
        chores.Run("redis", () => Replica?.Reconcile());
    }

    public void Dispose() => _redis?.Dispose();

    private static Grant? EnvironmentGrant()
    {
        try
        {
            return Environment.GetEnvironmentVariable("FASTGEO_TOKEN")?.Trim() is { Length: > 0 } secret
                ? new(TokenLine.HashOfClear(secret), new())
                : null;
        }
        catch (UsageException fault)
        {
            throw new UsageException($"FASTGEO_TOKEN: {fault.Message}.");
        }
    }

    private void FlushAudit(bool all)
    {
        _edits.Flush(all);
        Refusals.Flush(all);
    }
}
