using System.CommandLine;

namespace FastGeo.Cli;

internal static class DbUpdateCommand
{
    public static Command Create()
    {
        var command = new Command("update", "Download newer databases, as geoipupdate does.")
        {
            Settings.GeoIpConfFile,
            Settings.DbUrl,
            Settings.FreeData,
            Settings.DataDir,
            Settings.Tokens,
            Settings.Redis,
        };
        command.SetAction(parsed =>
        {
            var options = Settings.EngineOptions(parsed).WithDownloads(parsed);
            var updater = EngineSettings.UpdaterOf(options, Output.Messages);
            if (updater.Downloads.Count == 0)
            {
                throw new UsageException(
                    "There is nothing to download. Give --free-data, --geoip-conf, --db-url or the GEOIPUPDATE_* variables."
                );
            }

            var isUpToDate = updater.UpdateAll();
            updater.WarnOfOrphanedFiles(EngineSettings.DownloadFoldersOf(options), isUsed: _ => true);
            return isUpToDate ? 0 : 1;
        });
        return command;
    }
}
