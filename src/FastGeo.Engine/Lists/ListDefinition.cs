using FastGeo.Downloads;

namespace FastGeo.Lists;

/// <summary>A list's name, and where its networks come from. The list is the union of all its sources.</summary>
internal sealed record ListDefinition(string Name)
{
    private const int DigestLength = 8;
    private const string StoredSuffix = ".list";

    /// <summary>The summary field that is true for the list's addresses, or null if there is none.</summary>
    public string? Flag { get; init; }

    /// <summary>The sources that are the user's own files, as full paths.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The sources that are downloaded. A URL may hold a key, so show <see cref="Sources"/> instead.</summary>
    public IReadOnlyList<string> Urls { get; init; } = [];

    /// <summary>Whether <see cref="Urls"/> come from the catalogue rather than from the user.</summary>
    public bool HasCatalogueUrls { get; init; }

    /// <summary>The list is refreshed at least this often, whatever the update interval.</summary>
    public TimeSpan MaxRefreshInterval { get; init; } = TimeSpan.MaxValue;

    /// <summary>The publisher forbids asking more often than this, even after a failure.</summary>
    public TimeSpan MinTimeBetweenRequests { get; init; }

    /// <summary>The URLs and files, in a form that is safe to show.</summary>
    public IEnumerable<string> Sources =>
        Urls.Select(url => HasCatalogueUrls ? url : DownloadUrl.Parse(url).Masked).Concat(Files);

    /// <summary>
    /// The name of the downloaded copy, without its extension. It includes a hash of the user's URLs, so that a list
    /// whose URL is changed never serves networks from the old URL.
    /// </summary>
    public string StoredName
    {
        get
        {
            var digest = HasCatalogueUrls ? "" : $"@{DownloadUrl.DigestOf(Urls)[..DigestLength]}";
            return $"{Name.ToLowerInvariant()}{digest}{StoredSuffix}";
        }
    }

    /// <summary>Returns the list's name from a <see cref="StoredName"/>, or null if the name is not a list's.</summary>
    public static string? NameOfStored(string storedName) =>
        storedName.EndsWith(StoredSuffix, StringComparison.Ordinal)
            ? storedName[..^StoredSuffix.Length].Split('@')[0]
            : null;

    /// <summary>Returns how often the list is refreshed, given the update interval that the user chose.</summary>
    public TimeSpan IntervalFor(TimeSpan chosen) =>
        TimeSpan.FromTicks(Math.Clamp(chosen.Ticks, MinTimeBetweenRequests.Ticks, MaxRefreshInterval.Ticks));
}
