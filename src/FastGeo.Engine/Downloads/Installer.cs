using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Security.Cryptography;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Diagnostics;
using FastGeo.Mmdb;

namespace FastGeo.Downloads;

/// <summary>The progress of a download.</summary>
internal readonly record struct DownloadProgress(string Name, long Bytes, long? TotalBytes, bool HasEnded);

/// <summary>
/// Installs a downloaded database. The new file is unpacked, checked against any MD5, verified and synced to disk
/// before it is renamed over the old file.
/// </summary>
internal sealed class Installer(Log log, Action<DownloadProgress> showProgress)
{
    private const long MaxBytes = 4L << 30;

    // Databases compress by a factor of about two to four. A far higher ratio indicates a decompression bomb.
    private const long MaxRatio = 100;
    private const long RatioAllowance = 16 << 20;

    [SuppressMessage("Security", "CA5351", Justification = "The update protocol names its files by MD5.")]
    public static string Md5Of(Stream file)
    {
        using var md5 = MD5.Create();
        using (var hashing = new CryptoStream(Stream.Null, md5, CryptoStreamMode.Write))
            Unpacker.Copy(file, hashing, limit: long.MaxValue);
        return Convert.ToHexStringLower(md5.Hash!);
    }

    public static string Md5Of(string path)
    {
        using var file = File.OpenRead(path);
        return Md5Of(file);
    }

    /// <summary>
    /// Returns the path for an extra database from an archive. The path sorts just after that of the archive's first
    /// database, so the first keeps its precedence.
    /// </summary>
    public static string PathOfExtra(string path, string name) => $"{path[..^".mmdb".Length]}_{name}.mmdb";

    /// <summary>Reads an installed database's metadata. Returns null if the file cannot be opened.</summary>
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

    /// <summary>Checks that a database file exists and passes verification.</summary>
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
    /// Installs the databases in a response's body, and notes the extra ones in the state. The caller must hold the
    /// lock on the download's path.
    /// </summary>
    /// <exception cref="FailureException">
    /// The download is truncated, too large, has the wrong MD5, or is not a valid database.
    /// </exception>
    public UpdateResult Install(
        HttpResponseMessage response,
        Fetcher fetcher,
        Download download,
        DownloadState state,
        string? md5
    )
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
            var unpacking = new Unpacker(
                download,
                state,
                md5,
                Math.Min(MaxBytes, RatioAllowance + (MaxRatio * packed.Length))
            );
            var result = unpacking.InstallAll(packed);

            foreach (var warning in result == UpdateResult.Updated ? unpacking.Warnings : [])
                log.Warn("update_older", warning);

            // An extra database that was rolled back has no file.
            state.NoteExtras([.. unpacking.Extras.Where(extra => File.Exists(PathOfExtra(download.Path, extra)))]);
            return result;
        }
        catch (Exception error) when (error is FailureException or MmdbFormatException || Archives.IsCorruption(error))
        {
            // Some vendors report an error with status 200 and a text message instead of the file.
            packed.Position = 0;
            if (fetcher.ReadErrorMessage(packed) is { Length: > 0 } reason)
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
            Unpacker.Copy(response.Content.ReadAsStream(), packed, MaxBytes, () => Show(hasEnded: false));
        }
        catch (IOException error) when (error is HttpIOException || error.InnerException is SocketException)
        {
            throw TransientDownloadException.BrokeOff(error);
        }
        finally
        {
            Show(hasEnded: true);
        }

        void Show(bool hasEnded) => showProgress(new(name, packed.Position, total, hasEnded));
    }
}
