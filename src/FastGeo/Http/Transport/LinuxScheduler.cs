using System.Runtime.InteropServices;

namespace FastGeo.Http.Transport;

/// <summary>
/// Sets the calling thread's Linux scheduling policy. Does nothing on other systems, or if the kernel refuses.
/// </summary>
internal static partial class LinuxScheduler
{
    private const int NormalPolicy = 0;
    private const int BatchPolicy = 3;

    /// <summary>
    /// Sets <c>SCHED_BATCH</c>: the thread keeps its normal CPU share, but does not preempt others when it wakes.
    /// </summary>
    public static void UseBatchPolicy()
    {
        // Keep a real-time or idle policy that the operator chose.
        if (OperatingSystem.IsLinux() && GetPolicy(thread: 0) == NormalPolicy)
            _ = SetPolicy(thread: 0, BatchPolicy, priority: 0);
    }

    [LibraryImport("libc", EntryPoint = "sched_getscheduler")]
    private static partial int GetPolicy(int thread);

    [LibraryImport("libc", EntryPoint = "sched_setscheduler")]
    private static partial int SetPolicy(int thread, int policy, in int priority);
}
