using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Lists;
using FastGeo.Mmdb;
using FastGeo.Policies;

namespace FastGeo.Cli;

/// <summary>
/// Opens the databases that a server with the same options would use, for the commands that run without a server.
/// </summary>
internal static class LocalDatabases
{
    // Roughly the size of the records that a million random addresses hit in a city database.
    private const long CacheBudget = 40 << 20;

    /// <summary>Adds the options that locate the databases to a command.</summary>
    public static Command WithDatabases(this Command command)
    {
        foreach (
            var setting in (Setting[])
                [Settings.Db, Settings.Override, Settings.List, Settings.DataDir, Settings.GeoIpConfFile]
        )
        {
            command.Add(setting);
        }

        return command;
    }

    /// <summary>
    /// Opens the databases without building lookup tables, which would take longer than a few lookups do.
    /// </summary>
    public static DatabaseSet OpenForFewLookups(ParseResult parsed) => Open(parsed, MmdbMode.MapOnly, cacheBudget: 0);

    /// <summary>
    /// Opens the databases for a short job. They are memory-mapped, which is fastest for such a job, and have no record
    /// cache, since few records are read twice.
    /// </summary>
    public static DatabaseSet Map(ParseResult parsed) => Open(parsed, MmdbMode.Map, cacheBudget: 0);

    /// <summary>
    /// Opens the databases for a job that may run for days in a pipeline. Files of up to 1 GiB are copied into memory,
    /// so that the job survives if they are overwritten.
    /// </summary>
    public static DatabaseSet Load(ParseResult parsed) => Open(parsed, MmdbMode.Auto, CacheBudget);

    /// <summary>Opens one database in place of those that the options name, as <see cref="Map"/> would.</summary>
    /// <param name="path">The database.</param>
    /// <param name="withOwnData">Whether the options' overrides and lists apply.</param>
    /// <param name="parsed">The command line.</param>
    public static DatabaseSet MapOne(string path, bool withOwnData, ParseResult parsed)
    {
        var options = withOwnData ? Settings.EngineOptions(parsed) : new() { Logger = Output.Logger };
        options.Databases.Clear();
        options.Databases.Add(path);
        return Open(options, MmdbMode.Map, cacheBudget: 0);
    }

    public static void WarnOfUnmatchableRules(this DatabaseSet databases, params IReadOnlyList<Policy> policies)
    {
        foreach (var warning in Policy.WarningsFor(policies, databases))
            Output.Messages.Warn("condition_doubtful", warning);
    }

    /// <summary>Warns about each explicitly requested field that no database provides.</summary>
    public static void WarnOfMissingFields(this DatabaseSet databases, IEnumerable<SummaryField> fields)
    {
        var isBuiltIn = databases.All.Any(each => each.Name == DatabaseFiles.BuiltInName);
        var hint = isBuiltIn ? " The built-in data has only countries." : "";
        foreach (var warning in MissingFields.WarningsFor(fields, databases))
            Output.Messages.Warn("field_missing", warning + hint);
    }

    private static DatabaseSet Open(ParseResult parsed, MmdbMode mode, long cacheBudget) =>
        Open(Settings.EngineOptions(parsed), mode, cacheBudget);

    private static DatabaseSet Open(GeoOptions options, MmdbMode mode, long cacheBudget)
    {
        var settings = EngineSettings.ForReading(options);
        var loaded = new GeoEngine(settings with { Mode = mode, CacheBudget = cacheBudget }).Current;
        ListMessages.RequireDownloaded(loaded.Lists);
        return loaded.Databases;
    }
}
