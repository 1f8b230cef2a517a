using System.Runtime.InteropServices;
using FastGeo.Files;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>A file that a command writes. It takes its place only when whole, and an interruption leaves nothing.</summary>
internal static class OutputFile
{
    private static readonly PosixSignal[] Interruptions =
    [
        PosixSignal.SIGINT,
        PosixSignal.SIGTERM,
        PosixSignal.SIGHUP,
        PosixSignal.SIGQUIT,
    ];

    /// <exception cref="FailureException">It cannot be written, and any old file is as it was.</exception>
    public static void Write(string path, Action<FileStream> write)
    {
        if (Libc.IsSpecial(path) || Directory.Exists(path))
            throw new FailureException($"{path} is not an ordinary file, so it cannot be the output.");

        var target = DurableFile.Target(path);
        if (!Directory.Exists(Path.GetDirectoryName(target)))
            throw new FailureException($"Cannot write {path}: there is no such folder.");

        // The signal still ends the process once its handler has run.
        var tempFile = DurableFile.UniqueTempPathOf(target);
        var handlers = Array.ConvertAll(Interruptions, signal =>
            ProcessContext.Current.OnSignal(signal, _ => File.Delete(tempFile))
        );
        try
        {
            DurableFile.DeleteAbandonedTempFilesOf(target);
            DurableFile.ReplaceThrough(tempFile, target, DurableFile.Shared, write, isStillWanted: null);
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
