using System.Runtime.InteropServices;

namespace FastGeo.Cli;

/// <summary>Standard output, written straight to its descriptor on Linux.</summary>
internal static partial class StandardOutput
{
    private const int Descriptor = 1;

    // Linux's error numbers, and fcntl's commands.
    private const int Interrupted = 4;
    private const int WouldBlock = 11;
    private const int BrokenPipe = 32;
    private const int SetPipeSize = 1031;
    private const int GetPipeSize = 1032;

    /// <summary>
    /// Returns false once the reader has gone. Console's stream hides that, which would keep a command at work long
    /// after <c>head</c> has had enough.
    /// </summary>
    public static bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        if (!OperatingSystem.IsLinux())
        {
            using var console = Console.OpenStandardOutput();
            console.Write(bytes);
            return true;
        }

        while (!bytes.IsEmpty)
        {
            var written = Write(Descriptor, bytes, (nuint)bytes.Length);
            if (written >= 0)
            {
                bytes = bytes[(int)written..];
                continue;
            }

            var error = Marshal.GetLastPInvokeError();
            if (error == BrokenPipe)
                return false;
            if (error is not (Interrupted or WouldBlock))
                throw new IOException($"Cannot write the output: {Marshal.GetPInvokeErrorMessage(error)}.");
            Thread.Sleep(1);
        }

        return true;
    }

    /// <summary>
    /// If it is a pipe, lets it hold this much, so that a write need not wait for the reader to take the one before.
    /// </summary>
    public static void GrowPipe(int bytes)
    {
        if (!OperatingSystem.IsLinux())
            return;
        var size = Control(Descriptor, GetPipeSize, 0);
        if (size > 0 && size < bytes)
            _ = Control(Descriptor, SetPipeSize, bytes);
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nuint length);
}
