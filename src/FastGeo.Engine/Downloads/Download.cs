namespace FastGeo.Downloads;

internal enum UpdateResult
{
    UpToDate,
    Updated,

    /// <summary>
    /// The publisher has nothing new but a version that the user has rolled back, so nothing was installed.
    /// </summary>
    HeldBack,
}

/// <summary>A remote source that keeps a local file up to date.</summary>
internal abstract class Download(string folder, string name, string extension = ".mmdb")
{
    /// <summary>The file's name, without its extension.</summary>
    public string Name => name;

    /// <summary>The name that messages use.</summary>
    public virtual string Title => name;

    public string Folder => folder;

    public string Path { get; } = System.IO.Path.GetFullPath(System.IO.Path.Join(folder, name + extension));

    /// <summary>How long <c>db update</c> keeps retrying after a transient error.</summary>
    public required TimeSpan RetryFor { get; init; }

    /// <summary>Whether to accept a file that has shrunk, or that the user has rolled back.</summary>
    public bool IsForced { get; set; }

    /// <summary>The least time between two attempts that the server's terms allow, even after a failure.</summary>
    public virtual TimeSpan MinTimeBetweenRequests => TimeSpan.Zero;

    /// <summary>Checks that the main file exists and is not damaged.</summary>
    public virtual bool HasValidFile() => Installer.IsValid(Path);

    /// <summary>Returns how often to check, given the update interval that the user chose.</summary>
    public virtual TimeSpan IntervalFor(TimeSpan chosen) => chosen;

    /// <summary>
    /// Installs a newer file if the server has one. May update <paramref name="state"/>,
    /// for example with the new file's ETag and modification time.
    /// </summary>
    public abstract UpdateResult Update(DownloadState state, CancellationToken cancellation);

    /// <summary>
    /// Returns the path of the main file, followed by the paths of any extra databases from its archive.
    /// </summary>
    public IEnumerable<string> FilePaths(DownloadState state) =>
        (state.Extras ?? []).Select(extra => Installer.PathOfExtra(Path, extra)).Prepend(Path);
}
