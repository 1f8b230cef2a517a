using FastGeo.Access.Audit;
using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;
using FastGeo.Access.Usage;
using FastGeo.Background;
using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Platform;
using FastGeo.Reloading;

namespace FastGeo.Access;

/// <summary>
/// Sets up the server's tokens, usage counts and audit log, and connects them to their files and to Redis.
/// </summary>
internal sealed class AccessControl
{
    private static readonly TimeSpan UsageInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan AuditInterval = TimeSpan.FromMilliseconds(500);

    private readonly Log _log;
    private readonly TokenFile _file;
    private readonly UsageFiles? _usageFiles;
    private readonly EditAudit _edits;
    private readonly RefusalAudit _refusals;
    private readonly bool _isFirstStart;

    /// <exception cref="FailureException">A token source is missing or invalid.</exception>
    public AccessControl(TokenStores stores, Scopes publicScopes, Log log, TimeProvider clock)
    {
        _log = log;
        _file = stores.File;
        var fromEnvironment = EnvironmentGrant();
        RequireNamedFile(stores);

        var hasTokenSource = _file.Exists || fromEnvironment is not null || stores.Redis is not null;
        _isFirstStart = !hasTokenSource && publicScopes == Scopes.None;

        var usageFiles = new UsageFiles(stores.DataFolder, Usage, log);
        usageFiles.Load(clock.GetUtcNow());
        var canSave = CheckWritable(stores.DataFolder, log);
        _usageFiles = canSave ? usageFiles : null;

        Audit = new(stores.DataFolder, log, isEnabled: canSave);
        _edits = new(Audit, canSave ? new(stores.DataFolder, _file.Path) : null, clock);
        _refusals = new(Audit, clock);

        Tokens = new(Usage, _edits);
        FileLoader = new(_file, Tokens, log, clock);
        FileLoader.LoadFirst();
        if (fromEnvironment is not null)
            Tokens.Set(TokenSource.Environment, [fromEnvironment]);
        Gatekeeper = new(Tokens, publicScopes, _refusals);

        RedisTokens? sharedTokens = null;
        if (stores.Redis is { } redis)
        {
            sharedTokens = new(redis);
            Replica = new(sharedTokens, new(redis, Usage), Tokens, log, clock);
            Replica.Join();
        }

        Editor = new(new(_file, sharedTokens, Audit, clock), Tokens, FileLoader, Replica, Audit);
    }

    public Gatekeeper Gatekeeper { get; }

    public TokenSources Tokens { get; }

    public UsageBook Usage { get; } = new();

    public TokenFileLoader FileLoader { get; }

    public LiveEditor Editor { get; }

    public AuditLog Audit { get; }

    public Replica? Replica { get; }

    /// <summary>The named actions that save state before the server exits.</summary>
    public (string Name, Action Save)[] FinalSaves =>
        [
            ("usage", () => _usageFiles?.Save()),
            ("audit", () => FlushAudit(all: true)),
            ("redis_usage", () => Replica?.ReconcileUsage()),
            ("redis", () => Replica?.Leave()),
        ];

    /// <summary>Reads the token sources as a start would, but writes nothing and does not connect to Redis.</summary>
    /// <exception cref="FailureException">A token source is missing or invalid.</exception>
    public static void Check(TokenStores stores, Log log)
    {
        _ = EnvironmentGrant();
        RequireNamedFile(stores);
        foreach (var problem in stores.File.Exists ? stores.File.Read().Problems : [])
            log.Warn("token_line_ignored", problem);
    }

    /// <summary>
    /// Creates an admin token and returns its secret, if the server started with no token source and no public scope.
    /// Otherwise returns null.
    /// </summary>
    public string? MakeFirstToken()
    {
        if (!_isFirstStart)
            return null;

        var secret = TokenEditor.NewSecret();
        var terms = new TokenTerms { User = "admin", Scopes = Scopes.All };
        try
        {
            Editor.Create(secret, terms, new("first_start", "fastgeo"));
        }
        catch (FailureException)
        {
            Tokens.Set(TokenSource.Environment, [new(TokenLine.HashOfSecret(secret), terms)]);
            _log.Warn(
                "first_token_not_saved",
                $"{_file.Path} cannot be written, so the first token lasts only until this server stops. "
                    + "FASTGEO_TOKEN sets a lasting one."
            );
        }

        return secret;
    }

    public void Schedule(BackgroundJobs jobs)
    {
        jobs.Every(FileWatch.PollInterval, "tokens", FileLoader.Refresh);
        jobs.Every(UsageInterval, "usage", _ => _usageFiles?.Save());
        jobs.Every(AuditInterval, "audit", _ => FlushAudit(all: false));
        if (Replica is null)
            return;

        jobs.Every(Replica.Interval, "redis", _ => Replica.ReconcileTokens());
        jobs.Every(Replica.Interval, "redis_usage", _ => Replica.ReconcileUsage());
    }

    private static void RequireNamedFile(TokenStores stores)
    {
        if (stores.IsNamedFileMissing)
        {
            throw new FailureException(
                $"{stores.File.Path}: there is no such token file. "
                    + "\"fastgeo token generate --user NAME --tokens FILE\" makes one."
            );
        }
    }

    private static bool CheckWritable(string dataFolder, Log log)
    {
        if (DurableFile.CanWriteBeside(AuditLog.PathIn(dataFolder)))
            return true;
        log.Warn(
            "data_folder_read_only",
            $"The data folder {dataFolder} cannot be written, "
                + "so usage, the audit log and downloads are not saved there."
        );
        return false;
    }

    private static Grant? EnvironmentGrant()
    {
        var secret = ProcessContext.Current.Variable("FASTGEO_TOKEN")?.Trim();
        if (string.IsNullOrEmpty(secret))
            return null;
        try
        {
            return new(TokenLine.HashOfSecret(secret), new());
        }
        catch (UsageException error)
        {
            throw new UsageException($"FASTGEO_TOKEN: {error.Message}.");
        }
    }

    private void FlushAudit(bool all)
    {
        _refusals.Flush(all);
        _edits.Flush(all);
    }
}
