using System.Runtime.InteropServices;
using FastGeo.Files;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// Writes a command's output file atomically, through a temporary file that is renamed once complete. If a signal
/// interrupts the command, the temporary file is deleted.
/// </summary>
internal static class OutputFile
{
    private static readonly PosixSignal[] Interruptions =
    [
        PosixSignal.SIGINT,
        PosixSignal.SIGTERM,
        PosixSignal.SIGHUP,
        PosixSignal.SIGQUIT,
    ];

    /// <exception cref="FailureException">The file cannot be written. Any existing file is unchanged.</exception>
    public static void Write(string path, Action<FileStream> write)
    {
        if (Libc.IsSpecial(path) || Directory.Exists(path))
            throw new FailureException($"{path} is not an ordinary file, so it cannot be the output.");

        var target = DurableFile.Target(path);
        if (!Directory.Exists(Path.GetDirectoryName(target)))
            throw new FailureException($"Cannot write {path}: there is no such folder.");

        // The handlers only delete the temporary file. The signal still terminates the process afterwards.
        var tempFile = DurableFile.UniqueTempPathOf(target);
        var handlers = Array.ConvertAll(Interruptions, signal =>
            ProcessContext.Current.OnSignal(signal, _ => File.Delete(tempFile))
        );
        try
        {
            DurableFile.DeleteAbandonedTempFilesOf(target);
            DurableFile.ReplaceViaTempFile(tempFile, target, DurableFile.Shared, write, isStillWanted: null);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw new FailureException($"Cannot write {path}, which is unchanged: {error.Message}", error);
        }
        finally
        {
            Array.ForEach(handlers, handler => handler.Dispose());
        }
    }
}
