using FastGeo.Databases;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Lists;
using FastGeo.Mmdb;

namespace FastGeo.Downloads;

/// <summary>A download whose previous version has been kept, and can be put back.</summary>
internal sealed class Rollback
{
    private readonly string _folder;
    private readonly string _storedName;
    private readonly bool _isList;

    private Rollback(string folder, string storedName)
    {
        _folder = folder;
        _storedName = storedName;

        var listName = ListDefinition.NameOfStored(storedName);
        _isList = listName is not null;
        Name = listName ?? storedName;
        Path = System.IO.Path.Join(folder, storedName + (_isList ? StoredList.Extension : ".mmdb"));
    }

    /// <summary>The database's or list's name.</summary>
    public string Name { get; }

    /// <summary>The file in service.</summary>
    public string Path { get; }

    /// <summary>
    /// The files in service whose previous versions are kept: that one, and any others from its archive.
    /// </summary>
    public IEnumerable<string> Paths => KeptPaths(DownloadState.Load(_folder, _storedName));

    /// <summary>Finds what can be rolled back in some folders, the most recently updated first.</summary>
    public static List<Rollback> FindAll(IEnumerable<string> folders) =>
        [
            .. from folder in folders.Select(System.IO.Path.GetFullPath).Distinct()
            from name in DownloadState.NamesIn(folder)
            let rollback = new Rollback(folder, name)
            where HasPrevious(rollback.Path)
            orderby FileStamp.Of(rollback.Path).Written descending
            select rollback,
        ];

    /// <summary>Describes the version in a current or previous file, by its time and, for a list, its size.</summary>
    public string Describe(string path)
    {
        if (_isList && StoredList.TryRead(path) is { } list)
            return $"{ListNetworks.Of(list.Networks).Count} network(s) at {TimeText.Of(list.Updated)}";
        return Installer.MetadataOf(path) is { } metadata ? $"built {TimeText.Of(metadata.BuildTime)}" : "unreadable";
    }

    /// <summary>Puts the previous version back, and bars the current one from being installed again.</summary>
    /// <exception cref="FailureException">
    /// The previous version is damaged, or is the same as the current one.
    /// </exception>
    public void Run()
    {
        using var held = DurableFile.Lock(Path);
        var state = DownloadState.Load(_folder, _storedName);
        var kept = KeptPaths(state).ToList();
        var previous = kept.ConvertAll(DurableFile.PreviousOf);
        previous.ForEach(Verify);

        var added = (state.AddedExtras ?? []).Select(extra => Installer.PathOfExtra(Path, extra)).ToList();
        var takenOut = kept.Concat(added).SelectMany(DigestsOf).Except(previous.SelectMany(DigestsOf)).ToList();

        var isResuming = state.IsHeldBack;

        // An update that was killed before it replaced anything leaves the same version in both places.
        if (takenOut.Count == 0 && DigestsOf(Path).Any() && !isResuming)
        {
            throw new FailureException(
                $"The kept version of {Name} is the same as the one in service, so nothing was changed."
            );
        }

        // The state is saved first and the main file goes last, so that running this again completes an interrupted
        // run.
        state.RolledBack = [.. (state.RolledBack ?? []).Union(takenOut)];
        state.IsHeldBack = true;
        state.Installing = null;
        state.Extras = state.Extras?.Except(state.AddedExtras ?? []).ToArray();
        state.Save(_folder, _storedName);
        added.ForEach(File.Delete);
        foreach (var path in Enumerable.Reverse(kept))
            DurableFile.RestorePrevious(path);
    }

    private static bool HasPrevious(string path) => File.Exists(DurableFile.PreviousOf(path));

    private IEnumerable<string> KeptPaths(DownloadState state) =>
        (state.Extras ?? []).Select(extra => Installer.PathOfExtra(Path, extra)).Where(HasPrevious).Prepend(Path);

    private void Verify(string path)
    {
        if (_isList)
            _ = StoredList.Read(path);
        else
            _ = DatabaseFile.Open(path, MmdbMode.Map).Verify();
    }

    // A list has a digest for each of its sources. A file that is missing or unreadable has none.
    private IEnumerable<string> DigestsOf(string path)
    {
        if (_isList)
            return StoredList.TryRead(path)?.Sources.Select(source => source.ComputeDigest()) ?? [];
        return File.Exists(path) ? [Installer.Md5Of(path)] : [];
    }
}
