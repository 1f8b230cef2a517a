using System.Runtime.InteropServices;

namespace FastGeo.Scheduling;

/// <summary>How a thread fares when it shares a core.</summary>
internal enum ThreadRole
{
    Normal,

    /// <summary>
    /// Has a normal share, but lets the running thread finish first when it wakes (<c>SCHED_BATCH</c>).
    /// </summary>
    Patient,

    /// <summary>Gets about a tenth of a busy core. For work that a client waits for.</summary>
    Low,

    /// <summary>Gets about a thirtieth of a busy core. For work that nobody waits for.</summary>
    Lowest,
}

/// <summary>Tells Linux what kind of work the calling thread does. Elsewhere, or if refused, nothing changes.</summary>
internal static partial class LinuxScheduler
{
    private const int NormalPolicy = 0;
    private const int BatchPolicy = 3;
    private const int LowNiceness = 10;
    private const int LowestNiceness = 15;
    private const int MaxNiceness = 19;

    // From Linux 6.12 on, a thread with a short time slice gets its small share sooner, and gives the core back sooner.
    private const ulong ShortSliceNanoseconds = 100_000;

    // The C library has no wrappers for sched_setattr and sched_getattr.
    private static readonly (nint Set, nint Get)? Calls = RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => (314, 315),
        Architecture.Arm64 => (274, 275),
        _ => null,
    };

    /// <summary>Changes the calling thread for good. Threads that it starts inherit the change.</summary>
    public static void Declare(ThreadRole role)
    {
        if (role == ThreadRole.Normal || !OperatingSystem.IsLinux() || Calls is not { } calls)
            return;

        // A real-time or idle policy that the operator chose stands.
        var attributes = default(Attributes);
        var isRead = SystemCall(calls.Get, 0, ref attributes, Attributes.Size, 0) == 0;
        if (!isRead || attributes.Policy is not (NormalPolicy or BatchPolicy))
            return;

        if (role == ThreadRole.Patient)
        {
            attributes.Policy = BatchPolicy;
        }
        else
        {
            var increase = role == ThreadRole.Low ? LowNiceness : LowestNiceness;
            attributes.Niceness = Math.Min(attributes.Niceness + increase, MaxNiceness);
            attributes.SliceNanoseconds = ShortSliceNanoseconds;
        }

        _ = SystemCall(calls.Set, 0, ref attributes, 0, 0);
    }

    [LibraryImport("libc", EntryPoint = "syscall")]
    private static partial nint SystemCall(
        nint number,
        nint thread,
        ref Attributes attributes,
        nint third,
        nint fourth
    );

    /// <summary>The first version of <c>struct sched_attr</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = Size)]
    private struct Attributes
    {
        public const int Size = 48;

        [FieldOffset(4)]
        public int Policy;

        [FieldOffset(16)]
        public int Niceness;

        [FieldOffset(24)]
        public ulong SliceNanoseconds;
    }
}
