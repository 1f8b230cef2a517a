using System.Runtime.InteropServices;

namespace FastGeo.Http.Transport;

/// <summary>Tells Linux how to schedule the calling thread. Elsewhere, or if refused, nothing changes.</summary>
internal static partial class LinuxScheduler
{
    private const int NormalPolicy = 0;
    private const int BatchPolicy = 3;

    /// <summary>
    /// Sets <c>SCHED_BATCH</c>: the thread keeps its normal share, but on waking it lets the running thread finish.
    /// </summary>
    public static void UseBatchPolicy()
    {
        // A real-time or idle policy that the operator chose stands.
        if (OperatingSystem.IsLinux() && GetPolicy(thread: 0) == NormalPolicy)
            _ = SetPolicy(thread: 0, BatchPolicy, priority: 0);
    }

    [LibraryImport("libc", EntryPoint = "sched_getscheduler")]
    private static partial int GetPolicy(int thread);

    [LibraryImport("libc", EntryPoint = "sched_setscheduler")]
    private static partial int SetPolicy(int thread, int policy, in int priority);
}
