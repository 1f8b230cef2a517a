using System.Runtime.InteropServices;

namespace FastGeo.Cli;

/// <summary>Standard output, written straight to its descriptor on Linux.</summary>
internal static partial class StandardOutput
{
    private const int Descriptor = 1;

    /// <summary>
    /// Returns false once the reader has gone. Console's stream hides that, which would keep a command at work long
    /// after <c>head</c> has had enough.
    /// </summary>
    public static bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        const int Interrupted = 4,
            WouldBlock = 11,
            BrokenPipe = 32;
        if (!OperatingSystem.IsLinux())
        {
            using var console = Console.OpenStandardOutput();
            console.Write(bytes);
            return true;
        }

        while (!bytes.IsEmpty)
        {
            var written = Write(Descriptor, bytes, (nuint)bytes.Length);
            var error = written < 0 ? Marshal.GetLastPInvokeError() : 0;
            if (error == BrokenPipe)
                return false;
            if (error is Interrupted or WouldBlock)
            {
                Thread.Sleep(1);
            }
            else
            {
                bytes =
                    error == 0
                        ? bytes[(int)written..]
                        : throw new IOException($"Cannot write the output: {Marshal.GetPInvokeErrorMessage(error)}.");
            }
        }

        return true;
    }

    /// <summary>If it is a pipe, lets it hold this much, so that a write need not wait for the reader to take the one before.</summary>
    public static void GrowPipe(int bytes)
    {
        const int SetSize = 1031,
            GetSize = 1032;
        if (OperatingSystem.IsLinux() && Control(Descriptor, GetSize, 0) is > 0 and var size && size < bytes)
            _ = Control(Descriptor, SetSize, bytes);
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nuint length);
}
