using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Files;

/// <summary>The Linux calls that .NET does not expose. Each does nothing, or reports nothing, on other systems.</summary>
/// <remarks>What keeps it safe: the kernel writes only into <see cref="Status"/>, which has the full size of <c>struct statx</c>.</remarks>
internal static partial class Libc
{
    private const int CurrentFolder = -100, BasicFields = 0x7FF, CloseOnExec = 0x80000, BrokenPipe = 32;

    public static Status? StatusOf(string path) => OperatingSystem.IsLinux() && Statx(CurrentFolder, path, 0, BasicFields, out var status) == 0 ? status : null;

    public static bool IsSocket(string path) => (StatusOf(path)?.Mode & 0xF000) == 0xC000;

    /// <summary>Gives a new file the owner of another, so that a command run as root leaves files that the service can open.</summary>
    public static void CopyOwner(string from, SafeFileHandle to)
    {
        if (StatusOf(from) is { } status)
            _ = ChangeOwner((int)to.DangerousGetHandle(), status.User, status.Group);
    }

    /// <summary>Makes a rename in a folder survive a power cut.</summary>
    public static void SyncFolder(string path)
    {
        if (!OperatingSystem.IsLinux() || Open(path, CloseOnExec) is not (>= 0 and var descriptor))
            return;
        using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
        _ = Sync(descriptor);
    }

    /// <summary>
    /// Writes to standard output, and returns false once its reader has gone. Console's stream hides that, which
    /// would keep a command at work long after <c>head</c> has had enough.
    /// </summary>
    public static bool WriteToStandardOutput(ReadOnlySpan<byte> bytes)
    {
        const int Interrupted = 4, WouldBlock = 11;
        while (!bytes.IsEmpty)
        {
            var written = Write(1, bytes, (nuint)bytes.Length);
            var error = written < 0 ? Marshal.GetLastPInvokeError() : 0;
            if (error == BrokenPipe)
                return false;
            if (error is Interrupted or WouldBlock)
                Thread.Sleep(1);
            else
                bytes = error == 0 ? bytes[(int)written..] : throw new IOException($"Cannot write the output: {Marshal.GetPInvokeErrorMessage(error)}.");
        }

        return true;
    }

    /// <summary>If standard output is a pipe, lets it hold this much, so that a write need not wait for the reader to take the one before.</summary>
    public static void GrowOutputPipe(int bytes)
    {
        const int SetSize = 1031, GetSize = 1032;
        if (OperatingSystem.IsLinux() && Control(1, GetSize, 0) is > 0 and var size && size < bytes)
            _ = Control(1, SetSize, bytes);
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, int fields, out Status status);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(int descriptor, uint user, uint group);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint Write(int descriptor, ReadOnlySpan<byte> bytes, nuint length);

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public readonly struct Status
    {
        [FieldOffset(20)] public readonly uint User;
        [FieldOffset(24)] public readonly uint Group;
        [FieldOffset(28)] public readonly ushort Mode;
        [FieldOffset(32)] public readonly long Inode;
        [FieldOffset(40)] public readonly long Size;
        [FieldOffset(96)] public readonly long ChangedSeconds;
        [FieldOffset(104)] public readonly uint ChangedNanoseconds;
        [FieldOffset(112)] public readonly long WrittenSeconds;
        [FieldOffset(120)] public readonly uint WrittenNanoseconds;
    }
}
