using System.Text;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Databases;

/// <summary>The active databases, in order of precedence. A set is immutable: a reload creates a new one.</summary>
internal sealed class DatabaseSet(Database[] databases, Database? lists = null)
{
    private const int MaxLanguagesOfFile = 256;

    // Longer than any file's name.
    private const int MaxNameLength = 260;

    private readonly Database[] _searched = lists is null ? databases : [.. databases, lists];

    private readonly Language[] _languages =
    [
        .. databases
            .SelectMany(database => database.Reader.Metadata.Languages.Take(MaxLanguagesOfFile))
            .Union(Language.MaxMindTags)
            .Select(Language.Named),
    ];

    /// <summary>The overrides and databases, as users know them.</summary>
    public IReadOnlyList<Database> All => databases;

    /// <summary>
    /// Every database that a lookup reads: <see cref="All"/>, and then the one that is built from the lists.
    /// </summary>
    public IReadOnlyList<Database> Searched => _searched;

    public DatabaseSet WithLists(Database? listDatabase) => new(databases, listDatabase);

    public Database? Named(ReadOnlySpan<byte> name)
    {
        Span<char> text = stackalloc char[MaxNameLength];
        if (!Encoding.UTF8.TryGetChars(name, text, out var length))
            return null;
        foreach (var database in databases)
        {
            if (text[..length].SequenceEqual(database.Name))
                return database;
        }

        return null;
    }

    public Language ChooseLanguage(ReadOnlySpan<byte> preferences) =>
        preferences.IsEmpty ? Language.English : Language.Choose(preferences, _languages);

    /// <summary>Looks up an address in every database, and merges the records into one summary.</summary>
    public void Summarize(MmdbAddress address, Language language, Workspace workspace, out Summary summary)
    {
        address = address.Unmap();

        // Walk all the trees before fetching any record, so that the CPU cache misses overlap.
        var offsets = workspace.Offsets(_searched.Length);
        var prefixLength = 0;
        for (var i = 0; i < offsets.Length; i++)
        {
            var result = _searched[i].Lookup(address);
            offsets[i] = result.Offset;

            // A miss also narrows the reported network: a wider one could include addresses that this database has.
            prefixLength = Math.Max(prefixLength, result.PrefixLength);
            if (!result.Found && address.IsIPv6)
            {
                var embedded = EmbeddedIPv4.Lookup(_searched[i].Reader, address);
                offsets[i] = embedded.Offset;
                prefixLength = Math.Max(prefixLength, embedded.PrefixLength);
            }

            _searched[i].PrefetchIndex(offsets[i], language);
        }

        // The constructor formats the address and its network, while the index prefetches are still in flight.
        summary = new(address, prefixLength, workspace);
        for (var i = 0; i < offsets.Length; i++)
        {
            if (offsets[i] >= 0)
                summary.Add(_searched[i], offsets[i], language, workspace);
        }
    }

    /// <summary>
    /// Prefetches into the CPU cache what <see cref="Summarize"/> will read for these addresses. Doing this for a batch
    /// lets many memory loads overlap.
    /// </summary>
    public void Prefetch(ReadOnlySpan<MmdbAddress> addresses, Language language, Workspace workspace)
    {
        var offsets = workspace.Offsets(addresses.Length);
        try
        {
            foreach (var database in _searched)
            {
                database.Reader.Prefetch(addresses);
                for (var i = 0; i < offsets.Length; i++)
                {
                    offsets[i] = database.Lookup(addresses[i]).Offset;
                    database.PrefetchIndex(offsets[i], language);
                }

                foreach (var offset in offsets)
                    database.PrefetchEntry(offset, language);
            }
        }
        catch (MmdbFormatException)
        {
            // Ignored here: the real lookup of the address will hit the same damage and report it.
        }
    }
}
