using FastGeo.Diagnostics;
using FastGeo.Formatting;

namespace FastGeo.Lists;

/// <summary>Tells the user about the state of the lists.</summary>
internal static class ListMessages
{
    public static void LogLoaded(LoadedList list, Log log) =>
        log.Info("list_loaded", $"Loaded the list {list.Name}: {MessageText.Number(list.Networks.Count)} network(s).");

    /// <summary>Logs each list whose networks are not the same as before.</summary>
    public static void LogChanges(ListSet before, ListSet after, Log log)
    {
        foreach (var (_, list) in before.All.Zip(after.All).Where(pair => !pair.First.HasSameAddresses(pair.Second)))
            LogLoaded(list, log);
    }

    public static void WarnOfSkippedLines(IEnumerable<ListFile> files, Log log)
    {
        foreach (var warning in files.SelectMany(file => file.Warnings))
            log.Warn("list_doubtful", warning);
    }

    public static void WarnOfMissing(ListSet lists, Log log)
    {
        foreach (var list in lists.All.Where(list => list.IsMissing))
        {
            log.Warn(
                "list_missing",
                $"The list {list.Name} has not been downloaded, "
                    + "so it has no networks from its URL until a download succeeds."
            );
        }
    }

    /// <summary>Stops a command that would give wrong answers because a list has not been downloaded.</summary>
    /// <exception cref="FailureException">A list is missing.</exception>
    public static void RequireDownloaded(ListSet lists)
    {
        var missing = lists.All.Where(list => list.IsMissing).Select(list => list.Definition).ToList();
        if (missing.Count == 0)
            return;

        // The user's own URLs are not repeated, since they may hold keys.
        var names = string.Join(", ", missing.Select(list => list.Name));
        var options = missing.Select(list => list.HasCatalogueUrls ? $"--list {list.Name}" : $"--list {list.Name}=URL");
        throw new FailureException(
            $"Not downloaded yet: {names}. With the same data folder, run: fastgeo db update {string.Join(' ', options)}"
        );
    }
}
