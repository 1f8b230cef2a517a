using System.Text;
using FastGeo.Mmdb;

namespace FastGeo.Lookup;

/// <summary>The databases in force, in order of precedence. It never changes: a reload makes the next one.</summary>
internal sealed class DatabaseSet(Database[] databases)
{
    private readonly Language[] _languages =
    [
        .. databases
            .SelectMany(database => database.Reader.Metadata.Languages.Take(256))
            .Union(Language.Usual)
            .Select(Language.Named),
    ];

    public IReadOnlyList<Database> All => databases;

    public Database? Named(ReadOnlySpan<byte> name)
    {
        Span<char> text = stackalloc char[260];
        if (!Encoding.UTF8.TryGetChars(name, text, out var length))
            return null;
        foreach (var database in databases)
        {
            if (text[..length].SequenceEqual(database.Name))
                return database;
        }

        return null;
    }

    public Language ChooseLanguage(ReadOnlySpan<byte> wishes) =>
        wishes.IsEmpty ? Language.English : Language.Choose(wishes, _languages);

    /// <summary>Brings what summarizing these addresses will read into the processor's cache, many fetches at a time.</summary>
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
                    database.PrefetchIndex(
                        offsets[i] = database.Covers(addresses[i]) ? database.Reader.Lookup(addresses[i]).Offset : -1,
                        language
                    );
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

    /// <summary>
    /// Merges what the databases know of an address. The place comes whole from the first that has a country, so
    /// that two vendors' places never mix. The result lasts until the workspace is next used.
    /// </summary>
    public void Summarize(MmdbAddress address, Language language, Workspace workspace, out Summary summary)
    {
        summary = default;
        summary.Address = address.Unmap();
        var renderings = workspace.Renderings;
        renderings.Clear();

        // All trees are walked before any record is fetched, so that their waits for memory overlap.
        var offsets = workspace.Offsets(databases.Length);
        var prefixLength = 0;
        for (var i = 0; i < offsets.Length; i++)
        {
            // A miss narrows the network too: a wider one could take in addresses that this database does know.
            var result = databases[i].Covers(summary.Address) ? databases[i].Reader.Lookup(summary.Address) : default;
            prefixLength = Math.Max(prefixLength, result.PrefixLength);
            databases[i].PrefetchIndex(offsets[i] = result.Offset, language);
        }

        // Printed while the cache's index is on its way from memory.
        summary.Head = new(summary.Address, prefixLength, workspace.Head);
        for (var i = 0; i < offsets.Length; i++)
        {
            var (database, offset, start) = (databases[i], offsets[i], renderings.Length);
            if (offset < 0)
                continue;

            database.Render(View.Summary, offset, language, workspace, renderings);
            var rendering = new Rendering(renderings.Span[start..]);
            if (
                !summary.Found
                || (
                    !summary.Place.HasCountry
                    && (rendering.HasCountry || (summary.Place.PlaceMembers.IsEmpty && !rendering.PlaceMembers.IsEmpty))
                )
            )
            {
                summary.Place = rendering;
                (summary.PlaceDatabase, summary.PlaceOffset) = (database, offset);
            }

            if (summary.As.AsMembers.IsEmpty)
                summary.As = rendering;
        }
    }
}
