using System.Runtime.InteropServices;
using FastGeo.Files;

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
        var draft = DurableFile.UniqueDraftOf(target);
        var handlers = Array.ConvertAll(Interruptions, signal =>
            PosixSignalRegistration.Create(signal, _ => File.Delete(draft))
        );
        try
        {
            DurableFile.DeleteAbandonedDraftsOf(target);
            DurableFile.ReplaceThrough(draft, target, DurableFile.Shared, write, isStillWanted: null);
        }
        catch (Exception fault) when (FailureException.IsFileFault(fault))
        {
            throw new FailureException($"Cannot write {path}, which is unchanged: {fault.Message}", fault);
        }
        finally
        {
            Array.ForEach(handlers, handler => handler.Dispose());
        }
    }
}
