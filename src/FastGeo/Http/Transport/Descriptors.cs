using System.Runtime.InteropServices;

namespace FastGeo.Http.Transport;

/// <summary>The process's limit on open files, which sockets count against too.</summary>
internal static partial class Descriptors
{
    // More descriptors than any listener uses. Substituted for a limit that is even higher, or unknown.
    private const int MaxDescriptors = 1 << 24;
    private const int OpenFilesResource = 7;

    /// <summary>Raises the soft limit to the hard one, and returns how many more descriptors can be opened.</summary>
    public static int RaiseLimitAndCountFree()
    {
        if (!OperatingSystem.IsLinux() || GetLimit(OpenFilesResource, out var limit) != 0)
            return MaxDescriptors;
        var isRaised = SetLimit(OpenFilesResource, limit with { Soft = limit.Hard }) == 0;
        var allowed = (int)Math.Min(isRaised ? limit.Hard : limit.Soft, MaxDescriptors);
        return Math.Max(0, allowed - CountOpen());
    }

    // Without /proc, as in a bare chroot, assume zero. The caller's reserve covers the few that are open.
    private static int CountOpen() =>
        Directory.Exists("/proc/self/fd") ? Directory.GetFileSystemEntries("/proc/self/fd").Length : 0;

    [LibraryImport("libc", EntryPoint = "getrlimit")]
    private static partial int GetLimit(int resource, out Limit limit);

    [LibraryImport("libc", EntryPoint = "setrlimit")]
    private static partial int SetLimit(int resource, in Limit limit);

    private readonly record struct Limit(nuint Soft, nuint Hard);
}
