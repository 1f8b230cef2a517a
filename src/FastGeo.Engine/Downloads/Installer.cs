using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Security.Cryptography;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Mmdb;

namespace FastGeo.Downloads;

/// <summary>How far a download has come.</summary>
internal readonly record struct DownloadProgress(string Name, long Bytes, long? TotalBytes, bool HasEnded);

/// <summary>
/// Puts a download in place: unpacked, checked, verified, synced, and only then renamed over the old file.
/// </summary>
internal sealed class Installer(Log log, Action<DownloadProgress> showProgress)
{
    private const long MaxBytes = 4L << 30;

    // Databases pack about two to four times. Far beyond that, an archive is a bomb.
    private const long MaxRatio = 100;
    private const long RatioAllowance = 16 << 20;

    [SuppressMessage("Security", "CA5351", Justification = "The update protocol names its files by MD5.")]
    public static string Md5Of(Stream file)
    {
        using var md5 = MD5.Create();
        using (var hashing = new CryptoStream(Stream.Null, md5, CryptoStreamMode.Write))
            Unpacking.Copy(file, hashing, limit: long.MaxValue);
        return Convert.ToHexStringLower(md5.Hash!);
    }

    /// <summary>Where a further database of an archive goes. It sorts just after the first, as it was packed.</summary>
    public static string PathOfExtra(string path, string name) => $"{path[..^".mmdb".Length]}_{name}.mmdb";

    /// <summary>What an installed file says of itself, or null if it cannot be opened.</summary>
    public static MmdbMetadata? MetadataOf(string path)
    {
        try
        {
            using var reader = MmdbReader.Open(path, MmdbMode.File);
            return reader.Metadata;
        }
        catch (Exception error) when (error is MmdbFormatException || FailureException.IsFileError(error))
        {
            return null;
        }
    }

    /// <summary>Whether a file is there and could be served.</summary>
    public static bool IsValid(string path)
    {
        try
        {
            _ = DatabaseFile.Open(path, MmdbMode.Auto).Verify();
            return true;
        }
        catch (FailureException)
        {
            return false;
        }
    }

    /// <summary>
    /// Installs a response's body, and returns the names of its extra databases. The caller holds the path's lock.
    /// </summary>
    /// <exception cref="FailureException">
    /// It is cut short, too large, not what was promised, or not a sound database.
    /// </exception>
    public string[] Install(HttpResponseMessage response, Fetcher fetcher, Download download, string? md5)
    {
        using var packed = new FileStream(
            Path.Join(download.Folder, $".{Path.GetFileName(download.Path)}.download"),
            FileMode.Create,
            FileAccess.ReadWrite,
            FileShare.Read,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
        Receive(response, download.Name, packed);

        try
        {
            var unpacking = new Unpacking(
                download.Path,
                md5,
                Math.Min(MaxBytes, RatioAllowance + (MaxRatio * packed.Length))
            );
            unpacking.InstallAll(packed);
            foreach (var warning in unpacking.Warnings)
                log.Warn("update_older", warning);
            return [.. unpacking.Extras];
        }
        catch (Exception error) when (error is FailureException or MmdbFormatException || Archives.IsCorruption(error))
        {
            // Some vendors refuse with status 200, and a sentence in place of the file.
            packed.Position = 0;
            if (fetcher.ReasonIn(packed) is { Length: > 0 } reason)
                throw new NoFileException($"The download is not a sound database, but says: \"{reason}\".", error);
            if (error is FailureException)
                throw;
            throw new NoFileException($"The download is not a sound database. {error.Message}", error);
        }
    }

    private void Receive(HttpResponseMessage response, string name, FileStream packed)
    {
        var total = response.Content.Headers.ContentLength;
        try
        {
            Unpacking.Copy(response.Content.ReadAsStream(), packed, MaxBytes, () => Show(hasEnded: false));
        }
        catch (IOException error) when (error is HttpIOException || error.InnerException is SocketException)
        {
            throw new TransientDownloadException($"The download broke off: {error.Message.TrimEnd('.')}.", error);
        }
        finally
        {
            Show(hasEnded: true);
        }

        void Show(bool hasEnded) => showProgress(new(name, packed.Position, total, hasEnded));
    }
}
