using System.Text.Json;

namespace FastGeo.Downloads;

/// <summary>Downloads one edition from MaxMind's update service, using the same protocol as geoipupdate.</summary>
internal sealed class MaxMindDownload(MaxMindAccount account, string edition, string folder, Installer installer)
    : Download(folder, edition)
{
    public override UpdateResult Update(DownloadState state, CancellationToken cancellation)
    {
        using var fetcher = new Fetcher(account.Proxy, cancellation);
        var host = account.Host.AbsoluteUri.TrimEnd('/');
        var login = $"{account.Id}:{account.LicenseKey}";
        using var metadata = fetcher.Get(new($"{host}/geoip/updates/metadata?edition_id={Name}"), login);
        var (md5, date) = LatestIn(metadata, fetcher);
        if (File.Exists(Path) && Installer.Md5Of(Path).Equals(md5, StringComparison.OrdinalIgnoreCase))
            return UpdateResult.UpToDate;
        if (state.WasRolledBack(md5) && !IsForced)
            return UpdateResult.HeldBack;

        var day = Uri.EscapeDataString(date.Replace("-", ""));
        using var response = fetcher.Get(
            new($"{host}/geoip/databases/{Name}/download?date={day}&suffix=tar.gz"),
            login
        );
        return installer.Install(response, fetcher, this, state, md5);
    }

    private (string Md5, string Date) LatestIn(HttpResponseMessage response, Fetcher fetcher)
    {
        var body = new byte[64 * 1024];
        var length = response.Content.ReadAsStream().ReadAtLeast(body, body.Length, throwOnEndOfStream: false);
        try
        {
            using var json = JsonDocument.Parse(body.AsMemory(0, length));
            var latest = json
                .RootElement.GetProperty("databases")
                .EnumerateArray()
                .First(each => !each.TryGetProperty("edition_id", out var id) || id.ValueEquals(Name));
            return (latest.GetProperty("md5").GetString() ?? "", latest.GetProperty("date").GetString() ?? "");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            var reason = fetcher.ReadErrorMessage(new MemoryStream(body, 0, length));
            var said = reason.Length > 0 ? $", but with: \"{reason}\"" : "";
            throw new FailureException(
                $"{account.Host.Host} did not answer with this edition's MD5 and date{said}.",
                error
            );
        }
    }
}
