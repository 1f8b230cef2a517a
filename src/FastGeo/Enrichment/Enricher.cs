using FastGeo.Databases;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>Looks up each row's address, and passes on the rows for which the conditions hold.</summary>
/// <param name="databases">Where to look.</param>
/// <param name="language">The language of the names that are passed on.</param>
/// <param name="where">The conditions, if there are any.</param>
/// <param name="sink">Gets the rows.</param>
internal sealed class Enricher(DatabaseSet databases, Language language, ConditionSet? where, RowSink sink)
{
    // This many lookups wait for memory together.
    private const int GroupSize = 32;

    private readonly Workspace _workspace = new();
    private long _withoutAddress;
    private long _withoutRecord;

    /// <summary>How many rows of data there have been.</summary>
    public long Rows { get; private set; }

    /// <summary>Says how many rows gained nothing, or is null if none did.</summary>
    public string? Shortfall =>
        _withoutAddress + _withoutRecord == 0
            ? null
            : $"Of {Rows:N0} row(s), {_withoutAddress:N0} had no address, and {_withoutRecord:N0} an unknown one.";

    /// <exception cref="MmdbFormatException">A record is damaged.</exception>
    public void Add(RowBatch batch, Action afterGroup)
    {
        var rows = batch.Rows;
        for (var start = 0; start < rows.Length; start += GroupSize)
        {
            var addresses = batch.Addresses.Slice(start, Math.Min(GroupSize, rows.Length - start));
            databases.Prefetch(addresses, language, _workspace);
            for (var i = 0; i < addresses.Length; i++)
            {
                if (rows[start + i].Role == RowRole.WithAddress)
                    AddWithAddress(batch, rows[start + i], addresses[i]);
                else
                    AddWithoutAddress(batch, rows[start + i]);
            }

            afterGroup();
        }
    }

    private void AddWithAddress(RowBatch batch, in Row row, MmdbAddress address)
    {
        // Conditions are on the English names.
        var firstLanguage = where is null ? language : Language.English;
        databases.Summarize(address, firstLanguage, _workspace, out var summary);
        Rows++;
        if (!summary.Found)
            _withoutRecord++;
        if (!Matches(address, summary))
            return;

        if (firstLanguage != language)
            databases.Summarize(address, language, _workspace, out summary);
        sink.Add(batch, row, summary);
    }

    private void AddWithoutAddress(RowBatch batch, in Row row)
    {
        if (row.Role == RowRole.WithoutAddress)
        {
            Rows++;
            _withoutAddress++;
        }

        var isKept = row.Role switch
        {
            RowRole.WithoutAddress => Matches(address: null, default),
            RowRole.EmptyLine => where is null,
            _ => true,
        };
        if (isKept)
            sink.Add(batch, row, default);
    }

    private bool Matches(MmdbAddress? address, in Summary summary) =>
        where is null || where.HoldFor(address, summary, _workspace.Unescaped);
}
