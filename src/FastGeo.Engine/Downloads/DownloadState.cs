using System.Text.Json;
using System.Text.Json.Serialization;
using FastGeo.Files;

namespace FastGeo.Downloads;

/// <summary>
/// A download's state, saved across restarts in a hidden file next to its database. Losing the file costs an extra
/// check or download, and the record of what was rolled back.
/// </summary>
internal sealed record DownloadState
{
    private const string Extension = ".update.json";

    public DateTimeOffset Checked { get; set; }

    /// <summary>How many checks in a row have failed.</summary>
    public int Failures { get; set; }

    /// <summary>The earliest time for the next request, after the server has asked the client to back off.</summary>
    public DateTimeOffset NotBefore { get; set; }

    /// <summary>A hash of the URL that <see cref="ETag"/> and <see cref="LastModified"/> belong to.</summary>
    public string? Source { get; set; }

    [JsonPropertyName("etag")]
    public string? ETag { get; set; }

    public DateTimeOffset? LastModified { get; set; }

    /// <summary>
    /// The names of the extra databases, which are all those after the first in the downloaded archive.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? Extras { get; set; }

    /// <summary>
    /// The extra databases that were in earlier archives but are not in the latest. Their files are kept, but are no
    /// longer updated.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? FormerExtras { get; set; }

    /// <summary>
    /// The extra databases that the latest update brought for the first time. A rollback removes them.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? AddedExtras { get; set; }

    /// <summary>
    /// The digests of the versions that the user has rolled back. Only a forced update installs one again.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? RolledBack { get; set; }

    /// <summary>
    /// Whether <see cref="ETag"/> and <see cref="LastModified"/> are those of a version that was rolled back.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsHeldBack { get; set; }

    /// <summary>
    /// The digests of an archive whose files are being renamed into place. It is left over if that is interrupted.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Installing { get; set; }

    public bool WasRolledBack(string digest) => RolledBack?.Contains(digest, StringComparer.OrdinalIgnoreCase) == true;

    /// <summary>Allows these versions again, once a forced update has installed them.</summary>
    public void ForgetRollbacksOf(IEnumerable<string> digests) => RolledBack = RolledBack?.Except(digests).ToArray();

    public void NoteExtras(string[] extras)
    {
        FormerExtras = [.. (FormerExtras ?? []).Union(Extras ?? []).Except(extras)];
        Extras = extras;
    }

    /// <summary>Lists the names of the downloads that have a state file in a folder.</summary>
    public static IEnumerable<string> NamesIn(string folder)
    {
        var everyFile = new EnumerationOptions { AttributesToSkip = FileAttributes.None };
        var paths = Directory.Exists(folder) ? Directory.GetFiles(folder, $".?*{Extension}", everyFile) : [];
        return paths.Select(path => Path.GetFileName(path)[1..^Extension.Length]).Order(StringComparer.Ordinal);
    }

    public static DownloadState Load(Download download) => Load(download.Folder, download.Name);

    public static DownloadState Load(string folder, string name)
    {
        try
        {
            return JsonSerializer.Deserialize(
                File.ReadAllBytes(PathFor(folder, name)),
                UpdatesJson.Default.DownloadState
            ) ?? new();
        }
        catch (Exception error) when (error is JsonException || FailureException.IsFileError(error))
        {
            return new();
        }
    }

    public void Save(Download download) => Save(download.Folder, download.Name);

    public void Save(string folder, string name) =>
        DurableFile.Replace(
            PathFor(folder, name),
            JsonSerializer.SerializeToUtf8Bytes(this, UpdatesJson.Default.DownloadState)
        );

    private static string PathFor(string folder, string name) => Path.Join(folder, $".{name}{Extension}");
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(DownloadState))]
internal sealed partial class UpdatesJson : JsonSerializerContext;
