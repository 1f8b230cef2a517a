using System.Runtime.InteropServices;

namespace FastGeo.Http.Transport;

/// <summary>The event bits of <c>epoll</c>: what to watch a descriptor for, or what happened to it.</summary>
[Flags]
internal enum Events
{
    None = 0,
    Readable = 0x1,
    Writable = 0x4,
    Error = 0x8,
    HungUp = 0x10,
    PeerStoppedSending = 0x2000,

    /// <summary>Wake only one of the loops that watch the descriptor.</summary>
    Exclusive = 1 << 28,

    /// <summary>Report each change once, instead of reporting the state for as long as it lasts.</summary>
    EdgeTriggered = 1 << 31,
}

/// <summary>Wraps Linux's <c>epoll</c>, with an <c>eventfd</c> that lets any thread interrupt a wait.</summary>
/// <remarks>Memory safety: the kernel is given the true length of the only buffer that it writes to.</remarks>
internal sealed partial class Epoll
{
    /// <summary>The key of the event that <see cref="Wake"/> causes.</summary>
    public const int WakeKey = 0;

    /// <summary>
    /// The most events in one round. Each socket in a round rents buffers, and the shared array pool keeps only 32 of
    /// each size per processor, so this stays below 32.
    /// </summary>
    public const int MaxEvents = 24;

    private const int AddOperation = 1;
    private const int RemoveOperation = 2;
    private const int ChangeOperation = 3;
    private const int CloseOnExec = 0x80000;

    // struct epoll_event is 32 bits of events and then 64 bits of data. Only x86-64 has no padding between them.
    private static readonly int KeyWord = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 1 : 2;
    private static readonly int WordsPerEvent = KeyWord + 2;

    private readonly int _descriptor = Checked(Create(CloseOnExec));
    private readonly int _waker = Checked(CreateEventDescriptor(0, CloseOnExec));
    private readonly int[] _events = new int[MaxEvents * WordsPerEvent];

    public Epoll() => Checked(Control(AddOperation, _waker, WakeKey, Events.Readable | Events.EdgeTriggered));

    public bool TryAdd(int descriptor, int key, Events wanted) => Control(AddOperation, descriptor, key, wanted) == 0;

    public bool TryChange(int descriptor, int key, Events wanted) =>
        Control(ChangeOperation, descriptor, key, wanted) == 0;

    public void Remove(int descriptor) => _ = Control(RemoveOperation, descriptor, 0, Events.None);

    /// <summary>
    /// Waits for events and returns their count. Read them with <see cref="KeyAt"/> and <see cref="EventsAt"/>.
    /// </summary>
    public int Wait(int milliseconds) => Math.Max(0, Wait(_descriptor, _events, MaxEvents, milliseconds));

    public int KeyAt(int index) => _events[(index * WordsPerEvent) + KeyWord];

    public Events EventsAt(int index) => (Events)_events[index * WordsPerEvent];

    public void Wake() => _ = AddToEventDescriptor(_waker, 1);

    private static int Checked(int result) =>
        result >= 0 ? result : throw new IOException($"Cannot make an epoll: {Marshal.GetLastPInvokeErrorMessage()}");

    [LibraryImport("libc", EntryPoint = "epoll_create1", SetLastError = true)]
    private static partial int Create(int flags);

    [LibraryImport("libc", EntryPoint = "epoll_ctl", SetLastError = true)]
    private static partial int Control(int epoll, int operation, int descriptor, ReadOnlySpan<int> wanted);

    [LibraryImport("libc", EntryPoint = "epoll_wait")]
    private static partial int Wait(int epoll, Span<int> events, int capacity, int milliseconds);

    [LibraryImport("libc", EntryPoint = "eventfd", SetLastError = true)]
    private static partial int CreateEventDescriptor(uint count, int flags);

    [LibraryImport("libc", EntryPoint = "eventfd_write")]
    private static partial int AddToEventDescriptor(int descriptor, ulong amount);

    private int Control(int operation, int descriptor, int key, Events wanted)
    {
        Span<int> words = [(int)wanted, 0, 0, 0];
        words[KeyWord] = key;
        return Control(_descriptor, operation, descriptor, words);
    }
}
