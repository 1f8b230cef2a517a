using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Files;

namespace FastGeo.Lists;

/// <summary>One version of a user's list file, or of a downloaded copy.</summary>
internal sealed record ListFile(
    string Path,
    ListNetworks Networks,
    DateTimeOffset Updated,
    IReadOnlyList<string> Warnings
);

/// <summary>The configured lists, and the files that they are loaded from.</summary>
internal sealed class ListFiles(IReadOnlyList<ListDefinition> lists, string dataFolder)
{
    private readonly Dictionary<ListDefinition, string> _downloadPaths = lists
        .Where(list => list.Urls.Count > 0)
        .ToDictionary(list => list, list => Path.Join(dataFolder, list.StoredName + StoredList.Extension));

    /// <summary>The lists, in alphabetical order.</summary>
    public IReadOnlyList<ListDefinition> Lists => lists;

    public IReadOnlyList<string> Names => field ??= [.. lists.Select(list => list.Name)];

    /// <summary>The files of all the lists. A downloaded copy may not exist yet.</summary>
    public IReadOnlyList<string> Paths =>
        field ??= [.. lists.SelectMany(list => list.Files).Union(_downloadPaths.Values)];

    /// <summary>Returns the path of a list's downloaded copy, or null if the list has no URL.</summary>
    public string? DownloadPathOf(ListDefinition list) => _downloadPaths.GetValueOrDefault(list);

    /// <summary>
    /// Reads all the files, and warns of skipped lines. A downloaded copy that is missing or damaged is left out, as it
    /// can be downloaded again.
    /// </summary>
    /// <exception cref="FailureException">One of the user's own files cannot be used.</exception>
    public List<ListFile> ReadAll(Log log)
    {
        List<ListFile> files = [];
        foreach (var path in Paths.Where(path => !IsDownload(path) || File.Exists(path)))
        {
            try
            {
                files.Add(Read(path));
            }
            catch (FailureException error) when (IsDownload(path))
            {
                log.Warn("list_damaged", $"{error.Message} It must be downloaded again.");
            }
        }

        ListMessages.WarnOfSkippedLines(files, log);
        return files;
    }

    /// <exception cref="FailureException">The file cannot be used.</exception>
    public ListFile Read(string path)
    {
        if (!IsDownload(path))
            return ReadOwnFile(path);

        var stored = StoredList.Read(path);
        return new(path, ListNetworks.Of(stored.Networks), stored.Updated, Warnings: []);
    }

    private static ListFile ReadOwnFile(string path)
    {
        SharedFile.RejectFolder(path);
        if (!File.Exists(path) && path.Contains(','))
            throw new FailureException($"{path}: there is no such file. For a second list or source, repeat --list.");

        try
        {
            using var file = SharedFile.OpenRead(path);
            ListReader.CheckSize(FileStamp.Of(path).Size);
            var content = ListReader.Read(file);
            var written = File.GetLastWriteTimeUtc(file.SafeFileHandle);
            return new(
                path,
                ListNetworks.Of(content.Networks),
                written,
                [.. content.Warnings.Select(warning => $"{path} {warning}")]
            );
        }
        catch (Exception error) when (error is OutOfMemoryException || FailureException.IsExpected(error))
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    private bool IsDownload(string path) => _downloadPaths.ContainsValue(path);
}
