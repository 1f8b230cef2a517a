using System.Runtime.InteropServices;
using System.Text;

namespace FastGeo.Platform;

/// <summary>Standard output or standard error, written straight to its descriptor on Linux.</summary>
/// <remarks>
/// <see cref="Console"/> uses one lock for both streams, so a full pipe on either would block the other too.
/// </remarks>
internal sealed partial class StandardStream(int? descriptor, Func<Stream> openPortably)
{
    // Linux's error numbers, and fcntl's commands.
    private const int Interrupted = 4;
    private const int WouldBlock = 11;
    private const int BrokenPipe = 32;
    private const int SetPipeSize = 1031;
    private const int GetPipeSize = 1032;

    /// <summary>Writes a message. Ignores a failure, since there is nowhere left to report it.</summary>
    public void WriteLine(string message)
    {
        try
        {
            _ = TryWrite(Encoding.UTF8.GetBytes(message + Environment.NewLine));
        }
        catch (IOException)
        {
            // A full disk or a closed descriptor is no reason to stop.
        }
    }

    /// <summary>
    /// Writes the bytes, and returns false if the pipe's reader has closed it. Console's stream hides a broken pipe,
    /// which would keep a command running long after <c>head</c> has exited.
    /// </summary>
    public bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        if (!OperatingSystem.IsLinux() || descriptor is null)
        {
            using var console = openPortably();
            console.Write(bytes);
            return true;
        }

        while (!bytes.IsEmpty)
        {
            var written = Write(descriptor.Value, bytes, (nuint)bytes.Length);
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
    /// If the stream is a pipe, grows it to this capacity, so that a write need not wait for the reader to consume the
    /// previous one.
    /// </summary>
    public void GrowPipe(int bytes)
    {
        if (!OperatingSystem.IsLinux() || descriptor is null)
            return;

        var size = Control(descriptor.Value, GetPipeSize, 0);
        if (size > 0 && size < bytes)
            _ = Control(descriptor.Value, SetPipeSize, bytes);
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nuint length);
}
