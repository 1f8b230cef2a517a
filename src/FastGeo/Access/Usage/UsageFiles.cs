using System.Text.Json;
using FastGeo.Diagnostics;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Usage;

/// <summary>
/// Stores usage in one small file per day. A save adds this process's unsaved counts to the totals in the file, so
/// several processes can share a folder.
/// </summary>
internal sealed class UsageFiles(string dataFolder, UsageBook book, Log log)
{
    private const int Version = 1;

    private readonly string _folder = Path.Join(dataFolder, "usage");
    private readonly Lock _saving = new();

    public void Load(DateTimeOffset now)
    {
        foreach (var day in UsageBook.RecentDays(now))
        {
            try
            {
                foreach (var (id, total) in Read(PathOf(day)))
                    book.MeterOf(id).On(day).RaiseElsewhereTo(total);
            }
            catch (Exception error) when (error is JsonException || FailureException.IsExpected(error))
            {
                log.Warn(
                    "usage_unreadable",
                    $"Cannot read {PathOf(day)}, so that day's usage is not counted: {error.Message}"
                );
            }
        }
    }

    public void Save()
    {
        lock (_saving)
        {
            var unsaved = book.Read(count => count.Own > count.Saved);
            foreach (var day in unsaved.GroupBy(reading => reading.Count.Day))
                Save(PathOf(day.Key), [.. day]);
        }
    }

    private static Dictionary<string, long> Read(string path)
    {
        if (!File.Exists(path))
            return [];
        var content = JsonSerializer.Deserialize(TextFile.Trim(TextFile.ReadFile(path)), AccessJson.Default.Content);
        return content switch
        {
            { Version: > Version } => throw new FailureException(
                $"{path} is in format {content.Version}, from a newer FastGeo, and is left as it is."
            ),
            { Version: Version, Tokens: { } tokens } => tokens,
            _ => throw new JsonException("It has no version or no tokens."),
        };
    }

    private void Save(string path, List<UsageBook.Reading> changed)
    {
        using var held = DurableFile.Lock(Path.Join(_folder, "usage"));
        var totals = ReadOrSetAside(path);
        foreach (var (id, count, own) in changed)
        {
            // If the file was deleted or renamed as damaged, restore the count that this process had saved in it.
            var stored = Math.Max(totals.GetValueOrDefault(id), count.Saved);
            totals[id] = stored + (own - count.Saved);
        }

        var json = JsonSerializer.SerializeToUtf8Bytes(new Content(Version, totals), AccessJson.Default.Content);
        DurableFile.Replace(path, json);

        foreach (var (id, count, own) in changed)
        {
            count.Saved = own;
            count.RaiseElsewhereTo(totals[id] - own);
        }
    }

    private Dictionary<string, long> ReadOrSetAside(string path)
    {
        try
        {
            return Read(path);
        }
        catch (JsonException)
        {
            File.Move(path, path + ".damaged", overwrite: true);
            log.Warn(
                "usage_unreadable",
                $"{path} is damaged. It is kept as {path}.damaged, and the day starts a new file."
            );
            return [];
        }
    }

    private string PathOf(DateOnly day) => Path.Join(_folder, $"{TimeText.Of(day)}.json");

    internal sealed record Content(int Version, Dictionary<string, long>? Tokens);
}
