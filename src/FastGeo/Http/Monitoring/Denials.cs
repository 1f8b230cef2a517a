using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Http.Monitoring;

/// <summary>
/// One denial by <c>/v1/check</c>. It holds only text, so that it keeps no replaced policy or list in memory.
/// </summary>
/// <param name="Time">When the check arrived.</param>
/// <param name="Address">The caller, or null if the proxy did not report one.</param>
/// <param name="Policy">The policy's name.</param>
/// <param name="IsReportOnly">Whether the caller was let in all the same.</param>
/// <param name="Decision">The rule that decided.</param>
/// <param name="CountryCode">The caller's country as JSON, or null if it is unknown.</param>
/// <param name="Lists">The caller's lists as JSON, or null if there are none.</param>
internal readonly record struct Denial(
    DateTimeOffset Time,
    MmdbAddress? Address,
    string Policy,
    bool IsReportOnly,
    DecisionFields Decision,
    string? CountryCode,
    string? Lists
)
{
    public void WriteJson(ByteBuffer output)
    {
        output.Append("{\"time\":"u8).AppendJsonString(TimeText.Of(Time));
        if (Address is { } address)
            output.Append(",\"ip\":\""u8).Append(address).Append('"');
        output.Append(",\"policy\":"u8).AppendJsonString(Policy);
        output.Append(DecisionFields.RuleField.JsonStart).Append(Decision.Rule);
        if (CountryCode is not null)
            output.Append(SummaryFields.CountryCode.JsonStart).Append(CountryCode);
        if (Lists is not null)
            output.Append(SummaryFields.Lists.JsonStart).Append(Lists);
        output.Append(IsReportOnly ? ",\"report_only\":true}"u8 : "}"u8);
    }
}

/// <summary>The latest denials, in a ring that is allocated once.</summary>
internal sealed class Denials
{
    public const int Capacity = 10_000;

    private readonly Lock _lock = new();
    private readonly Denial[] _ring = new Denial[Capacity];

    // Few different countries and combinations of lists occur, so each is copied once and then shared.
    private readonly HashSet<string> _sharedValues = [];
    private char[] _characters = new char[256];
    private long _count;

    public void Add(DateTimeOffset time, MmdbAddress? address, Policy policy, Rule rule, in Summary summary)
    {
        lock (_lock)
        {
            var country = SharedCopyOf(summary[SummaryFields.CountryCode]);
            var lists = SharedCopyOf(summary[SummaryFields.Lists]);
            _ring[_count % Capacity] = new(
                time,
                address,
                policy.Name,
                policy.IsReportOnly,
                rule.Fields,
                country,
                lists
            );
            _count++;
        }
    }

    /// <summary>Returns a copy of the denials, newest first.</summary>
    public IEnumerable<Denial> Latest()
    {
        var copy = new Denial[Capacity];
        long count;
        lock (_lock)
        {
            _ring.CopyTo(copy, 0);
            count = _count;
        }

        return Enumerable.Range(1, (int)Math.Min(count, Capacity)).Select(age => copy[(count - age) % Capacity]);
    }

    private string? SharedCopyOf(ReadOnlySpan<byte> asciiJson)
    {
        if (asciiJson.IsEmpty)
            return null;
        if (_characters.Length < asciiJson.Length)
            _characters = new char[2 * asciiJson.Length];

        Ascii.ToUtf16(asciiJson, _characters, out var length);
        var text = _characters.AsSpan(0, length);
        if (_sharedValues.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var shared))
            return shared;

        if (_sharedValues.Count == Capacity)
            _sharedValues.Clear();
        shared = text.ToString();
        _sharedValues.Add(shared);
        return shared;
    }
}
