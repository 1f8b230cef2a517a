using FastGeo.Downloads;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>Parses the values of <c>--list</c>, such as <c>tor,googlebot</c> and <c>payments=URL</c>.</summary>
internal static class ListOptions
{
    /// <summary>The most lists. The names of this many still fit in one summary.</summary>
    public const int MaxLists = 500;

    /// <summary>Returns the lists in alphabetical order.</summary>
    /// <exception cref="UsageException">A name or a source is invalid.</exception>
    public static List<ListDefinition> Parse(IEnumerable<string> values)
    {
        var items = values.SelectMany(ItemsOf).ToList();
        RequireKnownNames(items);

        var byName = items.GroupBy(item => item.Name, item => item.Source, NameRules.Comparer);
        var lists = byName.Select(sources => Define(sources.Key, [.. sources.OfType<string>()])).ToList();
        return lists.Count <= MaxLists
            ? [.. lists.OrderBy(list => list.Name, NameRules.Comparer)]
            : throw new UsageException($"There are {lists.Count} lists, and the limit is {MaxLists}.");
    }

    /// <summary>
    /// If a value names a file, returns the value with that file's path changed. Otherwise it is unchanged.
    /// </summary>
    public static string WithFile(string value, Func<string, string> changePath) =>
        value.Split('=', count: 2, StringSplitOptions.TrimEntries) is [var names, [_, ..] source] && !IsUrl(source)
            ? $"{names}={changePath(source)}"
            : value;

    // Everything after the first "=" is one source, because a URL may have commas and more "=" signs in it.
    private static IEnumerable<Item> ItemsOf(string value)
    {
        var parts = value.Split('=', count: 2, StringSplitOptions.TrimEntries);
        var names = parts[0].Split(',', StringSplitOptions.TrimEntries);

        // The value is not quoted, since it could be a URL with a key in it.
        if (!names.All(NameRules.IsValid))
        {
            throw new UsageException(
                $"A list is given as NAME, NAME=FILE or NAME=URL. A name is {NameRules.Description}."
            );
        }

        return parts is [_, var source]
            ? [.. WithoutSources(names[..^1]), new(names[^1], source)]
            : WithoutSources(names);
    }

    private static IEnumerable<Item> WithoutSources(string[] names) =>
        names
            .SelectMany(name => IsEverything(name) ? Catalogue.Names : [name])
            .Select(name => new Item(name, Source: null));

    private static bool IsEverything(string name) => NameRules.Comparer.Equals(name, Catalogue.Everything);

    private static bool IsUrl(string source) => source.Contains("://", StringComparison.Ordinal);

    private static ListDefinition Define(string name, string[] sources)
    {
        if (sources.Length == 0)
            return Catalogue.Find(name)!;
        if (IsEverything(name))
            throw new UsageException($"\"{name}\" means the whole catalogue. Give your list another name.");
        if (sources.Any(source => IsUrl(source) ? !DownloadUrl.IsValid(source) : source.Length == 0))
            throw new UsageException($"The list {name} needs a file, or an http:// or https:// URL, after its \"=\".");

        // The URLs are sorted, so that the order of the options does not change which downloaded copy is used.
        return (Catalogue.Find(name) ?? new(name)) with
        {
            Files = [.. sources.Where(source => !IsUrl(source)).Select(Path.GetFullPath).Distinct()],
            Urls =
            [
                .. sources.Where(IsUrl).Distinct().OrderBy(url => DownloadUrl.DigestOf([url]), StringComparer.Ordinal),
            ],
            HasCatalogueUrls = false,
        };
    }

    private static void RequireKnownNames(List<Item> items)
    {
        var known = items
            .Where(item => item.Source is not null)
            .Select(item => item.Name)
            .Concat(Catalogue.Names)
            .ToHashSet(NameRules.Comparer);
        var index = items.FindIndex(item => !known.Contains(item.Name));
        if (index < 0)
            return;

        var name = items[index].Name;
        if (Spelling.Nearest(name, Catalogue.Names) is { } near)
            throw new UsageException($"The catalogue has no list \"{name}\". Did you mean \"{near}\"?");

        // The environment variable is split at each comma, so this may be the rest of a URL, and part of a key.
        if (index > 0 && items[index - 1].Source is { } source && IsUrl(source))
        {
            throw new UsageException(
                $"What follows the URL of {items[index - 1].Name} is not in the catalogue. "
                    + "In FASTGEO_LIST, write a URL's commas as %2C."
            );
        }

        throw new UsageException(
            $"The catalogue has no list \"{name}\". It has {string.Join(", ", Catalogue.Names)}. "
                + "Give a list of your own as NAME=FILE or NAME=URL."
        );
    }

    private sealed record Item(string Name, string? Source);
}
