using FastGeo.Diagnostics;
using FastGeo.Formatting;

namespace FastGeo.Overrides;

/// <summary>Counts the skipped rows of one file, and keeps the reasons for the first few.</summary>
/// <remarks>It also collects warnings about rows that were used but look like mistakes.</remarks>
internal sealed class BadRows(string path)
{
    private const int MaxReported = 100;
    private const int MaxCount = 10_000;

    private const string OnlyNetworks =
        "no row has a value. A plain list of networks is read as a geofeed, and takes away their countries. "
        + "To mark networks, give the file to --list NAME=FILE instead, "
        + "or add a header and a column, such as network,is_vpn.";

    private readonly List<(long Line, string Cause)> _first = [];
    private readonly Dictionary<string, long> _firstLineByWarning = [];

    public int Count { get; private set; }

    /// <summary>A message for each of the first skipped rows in line order, then a count of the rest.</summary>
    public IEnumerable<string> Messages
    {
        get
        {
            foreach (var (line, cause) in _first.OrderBy(row => row.Line))
                yield return $"{path} line {line}: {cause}";
            if (Count > MaxReported)
                yield return $"{path}: {Count - MaxReported} more rows are bad.";
        }
    }

    /// <summary>The file has networks, and none of them has a value.</summary>
    public bool HasOnlyNetworks { get; set; }

    /// <summary>
    /// Each distinct warning with the first line that caused it, then any warning about the whole file.
    /// </summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            foreach (var (warning, line) in _firstLineByWarning)
                yield return $"{path} line {line}: {warning}";
            if (HasOnlyNetworks)
                yield return $"{path}: {OnlyNetworks}";
        }
    }

    public void Report(Log log, string skippedEvent, string warningEvent)
    {
        foreach (var message in Messages)
            log.Warn(skippedEvent, message);
        foreach (var warning in Warnings)
            log.Warn(warningEvent, warning);
    }

    public void AddWarning(long line, string warning) => _firstLineByWarning.TryAdd(warning, line);

    /// <exception cref="FailureException">So many rows are bad that the whole file is rejected.</exception>
    public void Add(long line, string cause)
    {
        Count++;
        if (Count <= MaxReported)
            _first.Add((line, cause));
        if (Count > MaxCount)
        {
            throw new FailureException(
                $"More than {MessageText.Number(MaxCount)} rows are bad. The first is on line {_first[0].Line}: {_first[0].Cause}"
            );
        }
    }
}
