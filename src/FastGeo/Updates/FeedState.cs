using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Files;

namespace FastGeo.Updates;

/// <summary>
/// What is remembered of a feed across restarts, in a hidden file beside its database. Losing it costs one request.
/// </summary>
internal sealed record FeedState
{
    public DateTimeOffset Checked { get; set; }

    /// <summary>How many checks in a row have failed.</summary>
    public int Failures { get; set; }

    /// <summary>Until when the server is to be left alone.</summary>
    public DateTimeOffset NotBefore { get; set; }

    /// <summary>A digest of the URL that the validators belong to.</summary>
    public string? Source { get; set; }

    [JsonPropertyName("etag")]
    public string? ETag { get; set; }

    public DateTimeOffset? LastModified { get; set; }

    public static FeedState Load(Feed feed)
    {
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(PathFor(feed)), UpdatesJson.Default.FeedState) ?? new();
        }
        catch (Exception fault) when (fault is JsonException || FailureException.IsFileFault(fault))
        {
            return new();
        }
    }

    public void Save(Feed feed) =>
        DurableFile.Replace(PathFor(feed), JsonSerializer.SerializeToUtf8Bytes(this, UpdatesJson.Default.FeedState));

    private static string PathFor(Feed feed) =>
        Path.Join(Path.GetDirectoryName(feed.Path), $".{feed.Name}.update.json");
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(FeedState))]
internal sealed partial class UpdatesJson : JsonSerializerContext;
