using System.Text;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Databases;

/// <summary>The databases in force, in order of precedence. It never changes: a reload makes the next one.</summary>
internal sealed class DatabaseSet(Database[] databases)
{
    private const int MaxLanguagesOfFile = 256;

    // Longer than any file's name.
    private const int MaxNameLength = 260;

    private readonly Language[] _languages =
    [
        .. databases
            .SelectMany(database => database.Reader.Metadata.Languages.Take(MaxLanguagesOfFile))
            .Union(Language.Usual)
            .Select(Language.Named),
    ];

    public IReadOnlyList<Database> All => databases;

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

    /// <summary>Merges what the databases know of an address.</summary>
    public void Summarize(MmdbAddress address, Language language, Workspace workspace, out Summary summary)
    {
        address = address.Unmap();

        // All trees are walked before any record is fetched, so that their waits for memory overlap.
        var offsets = workspace.Offsets(databases.Length);
        var prefixLength = 0;
        for (var i = 0; i < offsets.Length; i++)
        {
            var result = databases[i].Lookup(address);
            offsets[i] = result.Offset;

            // A miss narrows the network too: a wider one could take in addresses that this database does know.
            prefixLength = Math.Max(prefixLength, result.PrefixLength);
            if (!result.Found && address.IsIPv6)
            {
                var carried = EmbeddedIPv4.Lookup(databases[i].Reader, address);
                offsets[i] = carried.Offset;
                prefixLength = Math.Max(prefixLength, carried.PrefixLength);
            }

            databases[i].PrefetchIndex(offsets[i], language);
        }

        // This prints the address and its network, while the cache's index is on its way from memory.
        summary = new(address, prefixLength, workspace);
        for (var i = 0; i < offsets.Length; i++)
        {
            if (offsets[i] >= 0)
                summary.Add(databases[i], offsets[i], language, workspace);
        }
    }

    /// <summary>
    /// Brings what summarizing these addresses will read into the processor's cache, many fetches at a time.
    /// </summary>
    public void Prefetch(ReadOnlySpan<MmdbAddress> addresses, Language language, Workspace workspace)
    {
        var offsets = workspace.Offsets(addresses.Length);
        try
        {
            foreach (var database in databases)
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
            // The address that met the damage will meet it again, and report it.
        }
    }
}
