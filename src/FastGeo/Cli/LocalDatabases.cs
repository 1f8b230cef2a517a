using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Policies;

namespace FastGeo.Cli;

/// <summary>
/// The databases that a server with the same options would use, for the commands that work without one.
/// </summary>
internal static class LocalDatabases
{
    // About what the records take that a million random addresses meet in a city database.
    private const long CacheBudget = 40 << 20;

    /// <summary>Gives a command the options that locate them.</summary>
    public static Command WithDatabases(this Command command)
    {
        foreach (var setting in (Setting[])[Settings.Db, Settings.Override, Settings.DataDir, Settings.GeoIpConfFile])
            command.Add(setting);
        return command;
    }

    /// <summary>Opens them for a few lookups, which take less time than building tables for them would.</summary>
    public static DatabaseSet OpenForFewLookups(ParseResult parsed) => Open(parsed, MmdbMode.MapOnly, cacheBudget: 0);

    /// <summary>Opens them for a short job, which is quickest on a mapping and meets few records twice.</summary>
    public static DatabaseSet Map(ParseResult parsed) => Open(parsed, MmdbMode.Map, cacheBudget: 0);

    /// <summary>Opens them for a job that may run for days as a filter, and so must outlive an overwrite.</summary>
    public static DatabaseSet Load(ParseResult parsed) => Open(parsed, MmdbMode.Auto, CacheBudget);

    public static void WarnOfUnmatchableRules(this DatabaseSet databases, params IReadOnlyList<Policy> policies)
    {
        foreach (var warning in Policy.WarningsFor(policies, databases))
            Output.Messages.Warn("condition_doubtful", warning);
    }

    /// <summary>Tells why a field that was asked for by name will stay empty.</summary>
    public static void WarnOfMissingFields(this DatabaseSet databases, IEnumerable<SummaryField> fields)
    {
        var isBuiltIn = databases.All.Any(each => each.Name == DatabaseFiles.BuiltInName);
        var hint = isBuiltIn ? " The built-in data has only countries." : "";
        foreach (var warning in MissingFields.WarningsFor(fields, databases))
            Output.Messages.Warn("field_missing", warning + hint);
    }

    private static DatabaseSet Open(ParseResult parsed, MmdbMode mode, long cacheBudget)
    {
        var settings = EngineSettings.ForReading(Settings.EngineOptions(parsed));
        return new GeoEngine(settings with { Mode = mode, CacheBudget = cacheBudget }).Current.Databases;
    }
}
