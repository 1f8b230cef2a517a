using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Security.Cryptography;
using FastGeo.Files;
using FastGeo.Lookup.Databases;
using FastGeo.Mmdb;
using FastGeo.Telemetry;

namespace FastGeo.Updates;

/// <summary>How far a download has come.</summary>
internal readonly record struct Download(string Name, long Bytes, long? TotalBytes, bool HasEnded);

/// <summary>
/// Puts a download in place: unpacked, checked, verified, synced, and only then renamed over the old file.
/// </summary>
internal sealed class Installer(Log log, Action<Download> showProgress)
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
        catch (Exception fault) when (fault is MmdbFormatException || FailureException.IsFileFault(fault))
        {
            return null;
        }
    }

    /// <summary>Whether a file is there and could be served.</summary>
    public static bool IsSound(string path)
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
    public string[] Install(HttpResponseMessage response, Fetcher fetcher, Feed feed, string? md5)
    {
        using var packed = new FileStream(
            Path.Join(feed.Folder, $".{Path.GetFileName(feed.Path)}.download"),
            FileMode.Create,
            FileAccess.ReadWrite,
            FileShare.Read,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
        Receive(response, feed.Name, packed);

        try
        {
            var unpacking = new Unpacking(
                feed.Path,
                md5,
                Math.Min(MaxBytes, RatioAllowance + (MaxRatio * packed.Length))
            );
            unpacking.InstallAll(packed);
            foreach (var warning in unpacking.Warnings)
                log.Warn("update_older", warning);
            return [.. unpacking.Extras];
        }
        catch (Exception fault) when (fault is FailureException or MmdbFormatException || PackedFile.IsDamage(fault))
        {
            // Some vendors refuse with status 200, and a sentence in place of the file.
            packed.Position = 0;
            if (fetcher.ReasonIn(packed) is { Length: > 0 } reason)
                throw new NoFileException($"The download is not a sound database, but says: \"{reason}\".", fault);
            if (fault is FailureException)
                throw;
            throw new NoFileException($"The download is not a sound database. {fault.Message}", fault);
        }
    }

    private void Receive(HttpResponseMessage response, string name, FileStream packed)
    {
        var total = response.Content.Headers.ContentLength;
        try
        {
            Unpacking.Copy(response.Content.ReadAsStream(), packed, MaxBytes, () => Show(hasEnded: false));
        }
        catch (IOException fault) when (fault is HttpIOException || fault.InnerException is SocketException)
        {
            throw new PassingFaultException($"The download broke off: {fault.Message.TrimEnd('.')}.", fault);
        }
        finally
        {
            Show(hasEnded: true);
        }

        void Show(bool hasEnded) => showProgress(new(name, packed.Position, total, hasEnded));
    }
}
