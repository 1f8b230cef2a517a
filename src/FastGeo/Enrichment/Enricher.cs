using FastGeo.Databases;
using FastGeo.Enrichment.Rows;
using FastGeo.Fields;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Enrichment;

/// <summary>Looks up each row's address, and passes on the rows for which the conditions hold.</summary>
/// <param name="databases">The databases to search.</param>
/// <param name="language">The language of the place names in the output.</param>
/// <param name="policy">The policy that judges each address, if there is one.</param>
/// <param name="where">The conditions, if there are any.</param>
/// <param name="sink">Receives the rows that match.</param>
internal sealed class Enricher(
    DatabaseSet databases,
    Language language,
    Policy? policy,
    ConditionSet? where,
    RowSink sink
)
{
    // Lookups are prefetched in groups of this size, so that their cache misses overlap.
    private const int GroupSize = 32;

    private readonly Workspace _workspace = new();
    private long _withoutAddress;
    private long _withoutRecord;

    /// <summary>The number of data rows seen so far, not counting headers, titles and empty lines.</summary>
    public long Rows { get; private set; }

    /// <summary>
    /// A message that says how many rows had no address or no record, or null if there were no such rows.
    /// </summary>
    public string? UnmatchedSummary =>
        _withoutAddress + _withoutRecord == 0
            ? null
            : $"Of {Rows:N0} row(s), {_withoutAddress:N0} had no address, and {_withoutRecord:N0} an unknown one.";

    /// <summary>Whether there were rows, and none of them had an address.</summary>
    public bool FoundNoAddress => Rows > 0 && _withoutAddress == Rows;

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
        // Conditions are always evaluated against the English names, whatever the output language.
        var firstLanguage = where is null && policy is null ? language : Language.English;
        databases.Summarize(address, firstLanguage, _workspace, out var summary);
        Rows++;
        if (!summary.Found)
            _withoutRecord++;
        var decision = policy?.Decide(address, summary, _workspace).Fields;
        summary.Decision = decision;
        if (!Matches(address, summary))
            return;

        if (firstLanguage != language)
        {
            databases.Summarize(address, language, _workspace, out summary);
            summary.Decision = decision;
        }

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
        where is null || where.MatchesAll(address, summary, _workspace.Scratch);
}
