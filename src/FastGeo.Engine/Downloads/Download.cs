namespace FastGeo.Downloads;

/// <summary>A place from which a database file is kept up to date.</summary>
internal abstract class Download(string folder, string name)
{
    public string Name => name;

    public string Folder => folder;

    public string Path { get; } = System.IO.Path.GetFullPath(System.IO.Path.Join(folder, name + ".mmdb"));

    /// <summary>For how long the command tries again after a fault that may pass.</summary>
    public required TimeSpan RetryFor { get; init; }

    /// <summary>
    /// Installs a newer file if there is one, and says whether there was. It may note validators in the state.
    /// </summary>
    public abstract bool Update(DownloadState state, Installer installer, CancellationToken cancellation);

    /// <summary>Its file, and one for each further database that its archive held.</summary>
    public IEnumerable<string> PathsBy(DownloadState state) =>
        (state.Extras ?? []).Select(extra => Installer.PathOfExtra(Path, extra)).Prepend(Path);
}
