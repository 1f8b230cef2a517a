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

    public string PreviousPath => DurableFile.PreviousOf(Path);

    /// <summary>Finds what can be rolled back in some folders, the most recently updated first.</summary>
    public static List<Rollback> FindAll(IEnumerable<string> folders) =>
        [
            .. from folder in folders.Select(System.IO.Path.GetFullPath).Distinct()
            from name in DownloadState.NamesIn(folder)
            let rollback = new Rollback(folder, name)
            where File.Exists(rollback.PreviousPath)
            orderby FileStamp.Of(rollback.Path).Written descending
            select rollback,
        ];

    /// <summary>Describes the version in one of the two files, by its time and, for a list, its size.</summary>
    public string Describe(string path)
    {
        if (!_isList)
        {
            return Installer.MetadataOf(path) is { } metadata
                ? $"built {TimeText.Of(metadata.BuildTime)}"
                : "unreadable";
        }
        return StoredList.TryRead(path) is { } list
            ? $"{MessageText.Number(ListNetworks.Of(list.Networks).Count)} network(s) at {TimeText.Of(list.Updated)}"
            : "unreadable";
    }

    /// <summary>Puts the previous version back, and bars the current one from being installed again.</summary>
    /// <exception cref="FailureException">The previous version is damaged, or has just been put back.</exception>
    public void Run()
    {
        using var held = DurableFile.Lock(Path);
        var state = DownloadState.Load(_folder, _storedName);
        var extras = (state.Extras ?? []).Select(extra => Installer.PathOfExtra(Path, extra));
        var paths = extras.Where(path => File.Exists(DurableFile.PreviousOf(path))).Append(Path).ToList();
        foreach (var path in paths)
            Verify(DurableFile.PreviousOf(path));

        // The state is saved first and the main file goes last, so that running this again completes an interrupted run.
        var takenOut = paths.Select(DigestOf).Except(paths.Select(DurableFile.PreviousOf).Select(DigestOf));
        state.RolledBack = [.. (state.RolledBack ?? []).Union(takenOut.OfType<string>())];
        state.Save(_folder, _storedName);
        paths.ForEach(DurableFile.RestorePrevious);
    }

    private void Verify(string path)
    {
        if (_isList)
            _ = StoredList.Read(path);
        else
            _ = DatabaseFile.Open(path, MmdbMode.Map).Verify();
    }

    // Null if the file is missing or unreadable.
    private string? DigestOf(string path)
    {
        if (_isList)
            return StoredList.TryRead(path)?.ComputeDigest();
        return File.Exists(path) ? Installer.Md5Of(path) : null;
    }
}
