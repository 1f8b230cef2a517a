using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using FastGeo.Files;
using FastGeo.Mmdb;
using FastGeo.Scheduling;

namespace FastGeo.Updates;

/// <summary>
/// Puts a download in place: unpacked, checked, verified, synced, and only then renamed over the old file.
/// </summary>
internal static class Installer
{
    private const long MaxBytes = 4L << 30;

    // Databases pack about two to four times. Far beyond that, an archive is a bomb.
    private const long MaxRatio = 100;
    private const long RatioAllowance = 16 << 20;

    private const UnixFileMode Shared = DurableFile.Private | UnixFileMode.GroupRead | UnixFileMode.OtherRead;

    [SuppressMessage("Security", "CA5351", Justification = "The update protocol names its files by MD5.")]
    public static string Md5Of(Stream file) => Convert.ToHexStringLower(MD5.HashData(file));

    /// <summary>Installs a response's body. The caller holds the lock of the path.</summary>
    /// <exception cref="FailureException">
    /// It is cut short, too large, not what was promised, or not a sound database.
    /// </exception>
    public static void Install(HttpResponseMessage response, string path, string? md5)
    {
        var packedPath = Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.download");
        using var packed = new FileStream(
            packedPath,
            FileMode.Create,
            FileAccess.ReadWrite,
            FileShare.Read,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
        try
        {
            Copy(response.Content.ReadAsStream(), packed, MaxBytes);
            DurableFile.Replace(path, Shared, draft => LowPriority.Run(() => Unpack(packed, draft, md5)));
        }
        catch (Exception fault) when (IsFaultOfContent(fault))
        {
            throw new FailureException($"The download is not a sound database. {fault.Message}", fault);
        }
    }

    private static bool IsFaultOfContent(Exception fault) =>
        fault is MmdbFormatException or InvalidDataException or FormatException
        || fault is EndOfStreamException or HttpIOException;

    private static void Unpack(FileStream packed, FileStream draft, string? md5)
    {
        var limit = Math.Min(MaxBytes, RatioAllowance + (MaxRatio * packed.Length));
        Copy(PackedFile.Unpacked(packed), draft, limit);
        draft.Position = 0;
        if (md5 is not null && !Md5Of(draft).Equals(md5, StringComparison.OrdinalIgnoreCase))
            throw new FailureException("The download does not have the MD5 that the server gave for it.");
        using var reader = MmdbReader.Open(draft.SafeFileHandle);
        reader.Verify();
    }

    private static void Copy(Stream from, FileStream to, long limit)
    {
        var buffer = new byte[64 * 1024];
        while (true)
        {
            var read = from.Read(buffer);
            if (read == 0)
                return;
            if (to.Position + read > limit)
                throw new FailureException($"The download is over its size limit of {limit >> 20} MB once unpacked.");
            to.Write(buffer, 0, read);
        }
    }
}
