using System.Security.Cryptography;
using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>Writes files so that a full disk, a kill or a power cut leaves either the old content or the new.</summary>
internal static class DurableFile
{
    public const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode Shared = Private | UnixFileMode.GroupRead | UnixFileMode.OtherRead;
    private const int TempIdLength = 16;

    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(30);

    /// <summary>
    /// Takes the lock that all writers of a file share, in this process or another. It dies with its process.
    /// </summary>
    public static IDisposable Lock(string path)
    {
        var lockPath = Beside(Target(path), "lock");
        CreateFolder(Path.GetDirectoryName(lockPath)!);
        var deadline = Environment.TickCount64 + LockTimeout.TotalMilliseconds;
        while (true)
        {
            try
            {
                return Open(lockPath, FileMode.OpenOrCreate, FileShare.None, Private, likeOwnerOf: Target(path));
            }
            catch (IOException error) when (IsHeldElsewhere(error))
            {
                if (Environment.TickCount64 > deadline)
                {
                    throw new IOException(
                        $"Another process has held {lockPath} for {LockTimeout.TotalSeconds} seconds.",
                        error
                    );
                }

                Pacer.Checkpoint();
                Thread.Sleep(5);
            }
        }
    }

    public static void Replace(string path, ReadOnlyMemory<byte> content) =>
        Replace(path, Private, tempFile => tempFile.Write(content.Span));

    /// <summary>Replaces a file, unless a program that takes no lock has changed it since it was stamped.</summary>
    public static bool TryReplace(string path, FileStamp expected, ReadOnlyMemory<byte> content)
    {
        var isUnchanged = false;
        Replace(path, Private, tempFile => tempFile.Write(content.Span), IsStillWanted);
        return isUnchanged;

        bool IsStillWanted()
        {
            isUnchanged = FileStamp.Of(path) == expected;
            return isUnchanged;
        }
    }

    /// <summary>
    /// Replaces a file, which keeps its mode and owner. The caller holds its lock. If <paramref name="write"/> throws,
    /// the file stays.
    /// </summary>
    public static void Replace(
        string path,
        UnixFileMode modeIfNew,
        Action<FileStream> write,
        Func<bool>? isStillWanted = null
    )
    {
        path = Target(path);
        ReplaceThrough(Beside(path, "tmp"), path, modeIfNew, write, isStillWanted);
    }

    /// <summary>
    /// Adds lines to a log. It is opened afresh each time, so it can be rotated. A line that a kill cut short costs
    /// only itself.
    /// </summary>
    public static void AppendLines(string path, ReadOnlySpan<byte> lines, bool sync)
    {
        using var log = Open(
            path,
            FileMode.OpenOrCreate,
            FileShare.ReadWrite | FileShare.Delete,
            Private,
            likeOwnerOf: path
        );
        if (log.CanSeek && log.Length > 0)
        {
            log.Seek(-1, SeekOrigin.End);
            var last = log.ReadByte();
            if (last != '\n')
                log.WriteByte((byte)'\n');
        }

        log.Write(lines);
        log.Flush(sync);
    }

    /// <summary>
    /// Whether <see cref="Replace(string, ReadOnlyMemory{byte})"/> could work. A file whose owner may not write it
    /// counts as read-only.
    /// </summary>
    public static bool CanReplace(string path) => !Libc.IsSpecial(path) && CanWriteBeside(path);

    /// <summary>Whether a new file can be made in a file's folder, and its owner may write it.</summary>
    public static bool CanWriteBeside(string path)
    {
        try
        {
            // The probe has a name of its own, so it needs no lock and waits for no other writer.
            var probe = UniqueTempPathOf(Target(path));
            CreateFolder(Path.GetDirectoryName(probe)!);
            File.Create(probe, 0, FileOptions.DeleteOnClose).Dispose();
            return OperatingSystem.IsWindows()
                || !File.Exists(path)
                || File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserWrite);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            return false;
        }
    }

    /// <summary>Writes a draft, and renames it over a file once it is whole.</summary>
    public static void ReplaceThrough(
        string tempPath,
        string path,
        UnixFileMode modeIfNew,
        Action<FileStream> write,
        Func<bool>? isStillWanted
    )
    {
        File.Delete(tempPath);
        try
        {
            using (var tempFile = Open(tempPath, FileMode.CreateNew, FileShare.Read, modeIfNew, likeOwnerOf: path))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                    File.SetUnixFileMode(tempFile.SafeFileHandle, File.GetUnixFileMode(path));
                write(tempFile);

                // On a coarse clock the rename would share the write's time, and watchers would wait for the file to
                // settle.
                File.SetLastWriteTimeUtc(tempFile.SafeFileHandle, DateTime.UtcNow.AddMilliseconds(-20));
                tempFile.Flush(flushToDisk: true);
            }

            if (isStillWanted?.Invoke() == false)
                return;

            File.Move(tempPath, path, overwrite: true);
            Libc.SyncFolder(Path.GetDirectoryName(path)!);
        }
        finally
        {
            File.Delete(tempPath);
        }
    }

    /// <summary>A name for a draft that no other writer has.</summary>
    public static string UniqueTempPathOf(string path) =>
        Beside(path, $"{RandomNumberGenerator.GetHexString(TempIdLength)}.tmp");

    /// <summary>Deletes the unique drafts of a file whose writers were killed. A live writer holds its draft open.</summary>
    public static void DeleteAbandonedTempFilesOf(string path)
    {
        var prefix = Beside(path, "");
        var hidden = new EnumerationOptions { AttributesToSkip = FileAttributes.None };
        foreach (var tempFile in Directory.GetFiles(Path.GetDirectoryName(path)!, ".*.tmp", hidden).Where(IsTempFile))
        {
            try
            {
                new FileStream(
                    tempFile,
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.None,
                    0,
                    FileOptions.DeleteOnClose
                ).Dispose();
            }
            catch (Exception error) when (FailureException.IsFileError(error))
            {
                // It is in use, or is another user's.
            }
        }

        bool IsTempFile(string file) =>
            file.StartsWith(prefix, StringComparison.Ordinal)
            && file.Length == prefix.Length + TempIdLength + ".tmp".Length
            && file.Substring(prefix.Length, TempIdLength).All(char.IsAsciiHexDigit);
    }

    private static void CreateFolder(string path)
    {
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(path);
        else
            Directory.CreateDirectory(path, Private | UnixFileMode.UserExecute);
    }

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static bool IsHeldElsewhere(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    /// <summary>The file itself, at the end of any symlinks.</summary>
    /// <remarks>
    /// .NET reads a link's ".." by its spelling, which is wrong in a folder that is a link too. So it is asked only
    /// where the system cannot be.
    /// </remarks>
    public static string Target(string path)
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is null)
            return file.FullName;

        return Libc.RealPathOf(file.FullName) ?? file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    private static string Beside(string path, string extension) =>
        Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.{extension}");

    private static FileStream Open(
        string path,
        FileMode mode,
        FileShare share,
        UnixFileMode modeIfNew,
        string likeOwnerOf
    )
    {
        var options = new FileStreamOptions
        {
            Mode = mode,
            Access = FileAccess.ReadWrite,
            Share = share,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = modeIfNew;
        var model = File.Exists(likeOwnerOf) ? likeOwnerOf : Path.GetDirectoryName(Path.GetFullPath(path))!;
        var isNew = !File.Exists(path);
        var file = new FileStream(path, options);
        if (isNew)
            Libc.CopyOwner(model, file.SafeFileHandle);
        return file;
    }
}
