using System.Text.Json;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>One list as it is loaded now.</summary>
/// <param name="Definition">The list's name and sources.</param>
/// <param name="Networks">The networks of all its sources.</param>
/// <param name="Updated">
/// When its download last succeeded or, if it has only files, when the newest was written. Null if it has not been
/// downloaded.
/// </param>
internal sealed record LoadedList(ListDefinition Definition, ListNetworks Networks, DateTimeOffset? Updated)
{
    public string Name => Definition.Name;

    public bool IsMissing => Updated is null;

    public bool HasSameAddresses(LoadedList other) => Networks.HasSameAddresses(other.Networks);

    /// <summary>Writes the members <c>networks</c> and <c>updated</c> of a JSON object.</summary>
    public void WriteState(Utf8JsonWriter json)
    {
        json.WriteNumber("networks", Networks.Count);
        json.WriteString("updated", Updated is { } time ? TimeText.Of(time) : null);
    }
}

/// <summary>
/// The active lists, and the one database that is built from them. A set is immutable: a reload creates a new one.
/// </summary>
internal sealed class ListSet
{
    private readonly ListFiles _files;
    private readonly Dictionary<string, ListFile> _loaded;
    private readonly LoadedList[] _lists;
    private readonly Dictionary<string, LoadedList> _byName;

    private ListSet(ListFiles files, IEnumerable<ListFile> changed, ListSet? earlier)
    {
        _files = files;
        _loaded = new(earlier?._loaded ?? []);
        foreach (var file in changed)
            _loaded[file.Path] = file;
        _lists = [.. files.Lists.Select(Combine)];
        _byName = _lists.ToDictionary(list => list.Name, NameRules.Comparer);

        // Most downloads change only a list's time, and then the database is kept.
        var isUnchanged =
            earlier is not null && _lists.Zip(earlier._lists).All(pair => pair.First.HasSameAddresses(pair.Second));
        Database = isUnchanged || _lists.Length == 0 ? earlier?.Database : ListDatabase.Build(_lists);
    }

    /// <summary>The lists, in alphabetical order.</summary>
    public IReadOnlyList<LoadedList> All => _lists;

    public IReadOnlyList<string> Names => _files.Names;

    /// <summary>The database of all the lists, or null if none is configured.</summary>
    public Database? Database { get; }

    /// <summary>The paths of the downloaded copies that are missing or damaged.</summary>
    public IReadOnlyList<string> MissingDownloads =>
        [.. _lists.Where(list => list.IsMissing).Select(list => _files.DownloadPathOf(list.Definition)!)];

    public static ListSet Of(ListFiles files, IEnumerable<ListFile> loaded) => new(files, loaded, earlier: null);

    /// <summary>Creates the set that replaces this one, with new versions of some files.</summary>
    public ListSet With(IReadOnlyList<ListFile> changed) =>
        changed.Count == 0 ? this : new(_files, changed, earlier: this);

    public LoadedList Named(string name) => _byName[name];

    private LoadedList Combine(ListDefinition list)
    {
        var files = list.Files.Select(path => _loaded[path]).ToList();
        if (_files.DownloadPathOf(list) is not { } downloadPath)
            return new(list, UnionOf(files), files.Max(file => file.Updated));

        return _loaded.TryGetValue(downloadPath, out var download)
            ? new(list, UnionOf([download, .. files]), download.Updated)
            : new(list, UnionOf(files), Updated: null);

        static ListNetworks UnionOf(List<ListFile> parts) =>
            ListNetworks.Union(parts.ConvertAll(part => part.Networks));
    }
}
