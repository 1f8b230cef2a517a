namespace FastGeo.Downloads;

/// <summary>A remote source that keeps a local database file up to date.</summary>
internal abstract class Download(string folder, string name)
{
    public string Name => name;

    public string Folder => folder;

    public string Path { get; } = System.IO.Path.GetFullPath(System.IO.Path.Join(folder, name + ".mmdb"));

    /// <summary>How long <c>db update</c> keeps retrying after a transient error.</summary>
    public required TimeSpan RetryFor { get; init; }

    /// <summary>
    /// Installs a newer file if the server has one, and returns whether it did. May update <paramref name="state"/>,
    /// for example with the new file's ETag and modification time.
    /// </summary>
    public abstract bool Update(DownloadState state, Installer installer, CancellationToken cancellation);

    /// <summary>
    /// Returns the path of the main file, followed by the paths of any extra databases from its archive.
    /// </summary>
    public IEnumerable<string> FilePaths(DownloadState state) =>
        (state.Extras ?? []).Select(extra => Installer.PathOfExtra(Path, extra)).Prepend(Path);
}
