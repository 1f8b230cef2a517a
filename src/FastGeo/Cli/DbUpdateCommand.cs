using System.CommandLine;

namespace FastGeo.Cli;

internal static class DbUpdateCommand
{
    private static readonly Option<bool> Force = new("--force")
    {
        Description = "Accept a download that is much smaller than the one that it replaces, or that was rolled back.",
    };

    public static Command Create()
    {
        var command = new Command("update", "Download newer databases and lists.")
        {
            Settings.GeoIpConfFile,
            Settings.DbUrl,
            Settings.FreeData,
            Settings.List,
            Force,
            Settings.DataDir,
            Settings.Tokens,
            Settings.Redis,
        };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var options = Settings.EngineOptions(parsed).WithDownloads(parsed);
        options.ForcesUpdates = parsed.GetValue(Force);
        var databases = EngineSettings.UpdaterOf(options, Output.Messages);
        var lists = EngineSettings.ListUpdaterOf(options, Output.Messages);
        if (databases.Downloads.Count + lists.Downloads.Count == 0)
        {
            throw new UsageException(
                "There is nothing to download. Give --free-data, --geoip-conf, --db-url, "
                    + "a --list that is not a file, or the GEOIPUPDATE_* variables."
            );
        }

        var areListsUpToDate = lists.UpdateAll();
        var areDatabasesUpToDate = databases.UpdateAll();
        if (databases.Downloads.Count > 0)
            databases.WarnOfOrphanedFiles(EngineSettings.DownloadFoldersOf(options), isUsed: _ => true);
        return areListsUpToDate && areDatabasesUpToDate ? 0 : 1;
    }
}
