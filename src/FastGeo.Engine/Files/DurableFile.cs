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
    /// Takes the lock that serializes all writers of a file, across threads and processes. The operating system
    /// releases the lock if the process dies.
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

    /// <summary>
    /// Waits until no other writer holds a file's lock. It gives up silently if the lock cannot be taken.
    /// </summary>
    public static void WaitForWriter(string path)
    {
        try
        {
            Lock(path).Dispose();
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            // The folder is read-only, or the other writer is slow. The caller goes on without the file.
        }
    }

    public static void Replace(string path, ReadOnlyMemory<byte> content) =>
        Replace(path, Private, tempFile => tempFile.Write(content.Span));

    /// <summary>
    /// Replaces a file and returns true, unless its stamp is no longer <paramref name="expected"/>. That detects
    /// changes by programs that do not take the lock.
    /// </summary>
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
    /// Replaces a file atomically, preserving its mode and owner. The caller must hold the file's lock. If
    /// <paramref name="write"/> throws, the file is left unchanged.
    /// </summary>
    public static void Replace(
        string path,
        UnixFileMode modeIfNew,
        Action<FileStream> write,
        Func<bool>? isStillWanted = null
    )
    {
        path = Target(path);
        ReplaceViaTempFile(Beside(path, "tmp"), path, modeIfNew, write, isStillWanted);
    }

    /// <summary>Returns the hidden path at which <see cref="KeepAsPrevious"/> keeps a file.</summary>
    public static string PreviousOf(string path) => Beside(Target(path), "previous");

    /// <summary>
    /// Keeps a file's content under another name, before the file is replaced. The caller must hold the file's lock.
    /// </summary>
    public static void KeepAsPrevious(string path)
    {
        var previous = PreviousOf(path);
        var tempPath = previous + ".tmp";
        File.Delete(tempPath);
        if (Libc.TryLink(Target(path), tempPath))
        {
            MoveLink(tempPath, previous);
            return;
        }

        using var source = File.OpenRead(path);
        ReplaceViaTempFile(tempPath, previous, Shared, source.CopyTo, isStillWanted: null);
    }

    /// <summary>
    /// Puts back what <see cref="KeepAsPrevious"/> kept, atomically. The caller must hold the file's lock.
    /// </summary>
    public static void RestorePrevious(string path)
    {
        MoveLink(PreviousOf(path), Target(path));
        Libc.SyncFolder(Path.GetDirectoryName(Target(path))!);
    }

    /// <summary>
    /// Appends lines to a log file. The file is reopened on each call, so it can be rotated. If a killed process left
    /// an incomplete last line, a newline is added first so that the new lines stay intact.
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
    /// Checks whether <see cref="Replace(string, ReadOnlyMemory{byte})"/> could succeed. A file without write
    /// permission for its owner counts as read-only.
    /// </summary>
    public static bool CanReplace(string path) => !Libc.IsSpecial(path) && CanWriteBeside(path);

    /// <summary>
    /// Checks that a new file can be created in the folder of <paramref name="path"/>, and that any existing file at
    /// that path is writable by its owner.
    /// </summary>
    public static bool CanWriteBeside(string path)
    {
        try
        {
            // The probe file has a unique name, so it needs no lock and never waits for another writer.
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

    /// <summary>Checks, without writing anything, whether <see cref="AppendLines"/> can be expected to work.</summary>
    public static bool MayAppendTo(string path)
    {
        if (File.Exists(path))
            return Libc.MayWrite(path);

        var folder = Path.GetDirectoryName(Path.GetFullPath(path));
        return !Directory.Exists(path) && Directory.Exists(folder) && Libc.MayWrite(folder);
    }

    /// <summary>Writes a temporary file, syncs it to disk, and then renames it over <paramref name="path"/>.</summary>
    public static void ReplaceViaTempFile(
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

                // Backdate the write time. With coarse timestamps, the rename could otherwise get the same time as the
                // write, and FileWatch would treat the file as written in place and wait for it to settle.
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

    /// <summary>Returns a unique path for a temporary file next to <paramref name="path"/>.</summary>
    public static string UniqueTempPathOf(string path) =>
        Beside(path, $"{RandomNumberGenerator.GetHexString(TempIdLength)}.tmp");

    /// <summary>
    /// Deletes temporary files from <see cref="UniqueTempPathOf"/> that killed writers left behind. A running writer
    /// keeps its temporary file open, so that file is skipped.
    /// </summary>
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
                // The file is in use, or belongs to another user.
            }
        }

        bool IsTempFile(string file) =>
            file.StartsWith(prefix, StringComparison.Ordinal)
            && file.Length == prefix.Length + TempIdLength + ".tmp".Length
            && file.Substring(prefix.Length, TempIdLength).All(char.IsAsciiHexDigit);
    }

    // A rename does nothing if both names are links to one file, as they are after an interrupted update.
    private static void MoveLink(string from, string to)
    {
        File.Move(from, to, overwrite: true);
        File.Delete(from);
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

    /// <summary>Follows any symlinks, and returns the full path of the file that they lead to.</summary>
    /// <remarks>
    /// .NET resolves ".." in a link's target as text, which is wrong if the link's folder is itself a symlink. So
    /// .NET's resolution is only a fallback for when <c>realpath</c> is unavailable or fails.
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
