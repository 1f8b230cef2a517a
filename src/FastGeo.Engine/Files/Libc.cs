using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Files;

/// <summary>
/// The Linux calls that .NET does not expose. Each does nothing, or reports nothing, on other systems.
/// </summary>
/// <remarks>
/// These calls are memory-safe because the kernel writes only into <see cref="Status"/>, which has the full size of
/// <c>struct statx</c>.
/// </remarks>
internal static partial class Libc
{
    private const int CurrentFolder = -100;
    private const int BasicFields = 0x7FF;
    private const int CloseOnExec = 0x80000;
    private const int WriteAccess = 2;
    private const int TypeBits = 0xF000;
    private const int RegularType = 0x8000;
    private const int SocketType = 0xC000;

    public static Status? StatusOf(string path) =>
        OperatingSystem.IsLinux() && Statx(CurrentFolder, path, 0, BasicFields, out var status) == 0 ? status : null;

    public static bool IsSocket(string path) => (StatusOf(path)?.Mode & TypeBits) == SocketType;

    /// <summary>Checks whether a path is a device, pipe, socket or folder, which a rename must never replace.</summary>
    public static bool IsSpecial(string path) =>
        StatusOf(path) is { } status && (status.Mode & TypeBits) != RegularType;

    /// <summary>Checks whether this user may write a file or folder. On other systems it assumes so.</summary>
    public static bool MayWrite(string path) => !OperatingSystem.IsLinux() || Access(path, WriteAccess) == 0;

    /// <summary>The user that this process runs as.</summary>
    public static uint? UserId => OperatingSystem.IsLinux() ? EffectiveUser() : null;

    /// <summary>
    /// Resolves every symlink in the path of an existing file, including those in its parent folders.
    /// </summary>
    public static string? RealPathOf(string path) => OperatingSystem.IsLinux() ? RealPath(path, buffer: 0) : null;

    /// <summary>
    /// Gives a new file the owner of another, so that a command run as root leaves files that the service can open.
    /// </summary>
    public static void CopyOwner(string from, SafeFileHandle to)
    {
        if (StatusOf(from) is { } status)
            _ = ChangeOwner((int)to.DangerousGetHandle(), status.User, status.Group);
    }

    /// <summary>Gives a file a second name. Returns false where the system has no hard links.</summary>
    public static bool TryLink(string existing, string name) => OperatingSystem.IsLinux() && Link(existing, name) == 0;

    /// <summary>Makes a rename in a folder survive a power cut.</summary>
    public static void SyncFolder(string path)
    {
        if (!OperatingSystem.IsLinux())
            return;
        var descriptor = Open(path, CloseOnExec);
        if (descriptor < 0)
            return;
        using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
        _ = Sync(descriptor);
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, int fields, out Status status);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    // With a null buffer, realpath allocates the result, and the marshaller frees it.
    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial string? RealPath(string path, nint buffer);

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string existing, string name);

    [LibraryImport("libc", EntryPoint = "geteuid")]
    private static partial uint EffectiveUser();

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(int descriptor, uint user, uint group);

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public readonly struct Status
    {
        [FieldOffset(20)]
        public readonly uint User;

        [FieldOffset(24)]
        public readonly uint Group;

        [FieldOffset(28)]
        public readonly ushort Mode;

        [FieldOffset(32)]
        public readonly long Inode;

        [FieldOffset(40)]
        public readonly long Size;

        [FieldOffset(96)]
        public readonly long ChangedSeconds;

        [FieldOffset(104)]
        public readonly uint ChangedNanoseconds;

        [FieldOffset(112)]
        public readonly long WrittenSeconds;

        [FieldOffset(120)]
        public readonly uint WrittenNanoseconds;
    }
}
