using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Http.Lane;

/// <summary>Linux's epoll, level-triggered, and socket calls that never wait.</summary>
/// <remarks>What keeps it safe: each call is given the true length of its buffer, and only descriptors that the caller holds open.</remarks>
internal sealed partial class Epoll : IDisposable
{
    public const int WouldBlock = -2,
        Failed = -1;
    private const int MaxEvents = 256,
        Readable = 1,
        AddOperation = 1,
        RemoveOperation = 2,
        CloseOnExec = 0x80000,
        DontWait = 0x40,
        NoSignal = 0x4000;

    // struct epoll_event, as 32-bit words: the events, then 64 bits of data. Only x86-64 has no padding between them.
    private static readonly int Words = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 3 : 4;

    private readonly int _descriptor = Create(CloseOnExec) is >= 0 and var created
        ? created
        : throw new IOException($"Cannot make an epoll: {Marshal.GetLastPInvokeErrorMessage()}");
    private readonly int[] _events = new int[MaxEvents * Words];

    /// <summary>The socket of one of the events that <see cref="Wait(int)"/> counted.</summary>
    public int this[int index] => _events[(index * Words) + Words - 2];

    /// <summary>The bytes read, 0 at the end, <see cref="WouldBlock"/> or <see cref="Failed"/>.</summary>
    public static int Receive(int socket, Span<byte> buffer) =>
        Outcome(Receive(socket, buffer, (nuint)buffer.Length, DontWait));

    /// <summary>The bytes taken, <see cref="WouldBlock"/> or <see cref="Failed"/>.</summary>
    public static int Send(int socket, ReadOnlySpan<byte> bytes) =>
        Outcome(Send(socket, bytes, (nuint)bytes.Length, DontWait | NoSignal));

    public bool TryAdd(int socket) =>
        Control(_descriptor, AddOperation, socket, Words == 3 ? [Readable, socket, 0] : [Readable, 0, socket, 0]) == 0;

    public void Remove(int socket) => _ = Control(_descriptor, RemoveOperation, socket, [0, 0, 0, 0]);

    public int Wait(int milliseconds) => Math.Max(0, Wait(_descriptor, _events, MaxEvents, milliseconds));

    public void Dispose() => new SafeFileHandle(_descriptor, ownsHandle: true).Dispose();

    // EINTR and EAGAIN both mean that it may be tried again.
    private static int Outcome(nint count) =>
        count >= 0 ? (int)count
        : Marshal.GetLastPInvokeError() is 4 or 11 ? WouldBlock
        : Failed;

    [LibraryImport("libc", EntryPoint = "epoll_create1", SetLastError = true)]
    private static partial int Create(int flags);

    [LibraryImport("libc", EntryPoint = "epoll_ctl")]
    private static partial int Control(int epoll, int operation, int socket, ReadOnlySpan<int> wanted);

    [LibraryImport("libc", EntryPoint = "epoll_wait")]
    private static partial int Wait(int epoll, Span<int> events, int capacity, int milliseconds);

    [LibraryImport("libc", EntryPoint = "recv", SetLastError = true)]
    private static partial nint Receive(int socket, Span<byte> buffer, nuint length, int flags);

    [LibraryImport("libc", EntryPoint = "send", SetLastError = true)]
    private static partial nint Send(int socket, ReadOnlySpan<byte> bytes, nuint length, int flags);
}
