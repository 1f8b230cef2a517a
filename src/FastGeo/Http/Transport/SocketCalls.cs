using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using FastGeo.Mmdb;

namespace FastGeo.Http.Transport;

/// <summary>Linux socket system calls. None of them blocks.</summary>
/// <remarks>
/// Memory safety: each call is given the true length of its buffer, and a descriptor that the caller holds open.
/// </remarks>
internal static partial class SocketCalls
{
    /// <summary>The result of a call that failed with <c>EAGAIN</c>.</summary>
    public const int WouldBlock = -2;

    public const int Failed = -1;

    private const int TryAgainError = 11;
    private const int NonBlocking = 0x800;
    private const int CloseOnExec = 0x80000;
    private const int NoSignal = 0x4000;
    private const int MoreFollows = 0x8000;
    private const int SendingSide = 1;
    private const int SocketLevel = 1;
    private const int LingerOption = 13;
    private const int TcpLevel = 6;
    private const int DeferAcceptOption = 9;
    private const int UnsentLimitOption = 25;
    private const ushort IPv4Family = 2;
    private const ushort IPv6Family = 10;
    private const int SocketAddressLength = 28;

    private static readonly MmdbAddress Loopback = new(IPAddress.Loopback);

    /// <summary>
    /// Sets <c>TCP_DEFER_ACCEPT</c>: the kernel holds back a new connection until data arrives, for up to about a
    /// second.
    /// </summary>
    public static void DeferAccepts(Socket listener) =>
        listener.SetRawSocketOption(TcpLevel, DeferAcceptOption, BitConverter.GetBytes(1));

    /// <summary>Sets <c>TCP_NOTSENT_LOWAT</c>, which the sockets that a listener accepts inherit.</summary>
    public static void LimitUnsent(Socket listener, int bytes) =>
        listener.SetRawSocketOption(TcpLevel, UnsentLimitOption, BitConverter.GetBytes(bytes));

    /// <summary>Returns the new descriptor, <see cref="WouldBlock"/> or <see cref="Failed"/>.</summary>
    /// <param name="listener">The listening socket.</param>
    /// <param name="peer">The client's address. A client on a Unix socket is local, and counts as 127.0.0.1.</param>
    public static int Accept(int listener, out MmdbAddress peer)
    {
        Span<byte> address = stackalloc byte[SocketAddressLength];
        var length = address.Length;
        var result = Outcome(Accept(listener, address, ref length, NonBlocking | CloseOnExec));
        peer = BitConverter.ToUInt16(address) switch
        {
            IPv4Family => new MmdbAddress(address.Slice(4, 4)),
            IPv6Family => new MmdbAddress(address.Slice(8, 16)).Unmap(),
            _ => Loopback,
        };
        return result;
    }

    /// <summary>Returns the bytes read, 0 at the end, <see cref="WouldBlock"/> or <see cref="Failed"/>.</summary>
    public static int Receive(int socket, Span<byte> buffer) =>
        Outcome(Receive(socket, buffer, (nuint)buffer.Length, 0));

    /// <summary>Returns the bytes sent, <see cref="WouldBlock"/> or <see cref="Failed"/>.</summary>
    /// <param name="socket">The connection.</param>
    /// <param name="bytes">What to send.</param>
    /// <param name="closesNext">Sets <c>MSG_MORE</c>, so that the bytes and the FIN are sent in one packet.</param>
    public static int Send(int socket, ReadOnlySpan<byte> bytes, bool closesNext) =>
        Outcome(Send(socket, bytes, (nuint)bytes.Length, closesNext ? NoSignal | MoreFollows : NoSignal));

    /// <summary>
    /// Shuts down the sending side, which sends any held-back bytes and then the FIN. A plain close would drop both if
    /// any input were unread.
    /// </summary>
    public static void EndOutput(int socket) => _ = Shutdown(socket, SendingSide);

    /// <summary>
    /// Makes closing send a reset, so that the client cannot mistake a partial response for a complete one.
    /// </summary>
    public static void ResetOnClose(int socket)
    {
        ReadOnlySpan<int> lingerForNoTime = [1, 0];
        _ = SetOption(socket, SocketLevel, LingerOption, lingerForNoTime, lingerForNoTime.Length * sizeof(int));
    }

    public static void Close(int descriptor) => _ = CloseDescriptor(descriptor);

    private static int Outcome(nint result)
    {
        if (result >= 0)
            return (int)result;
        return Marshal.GetLastPInvokeError() == TryAgainError ? WouldBlock : Failed;
    }

    [LibraryImport("libc", EntryPoint = "accept4", SetLastError = true)]
    private static partial int Accept(int listener, Span<byte> address, ref int addressLength, int flags);

    [LibraryImport("libc", EntryPoint = "recv", SetLastError = true)]
    private static partial nint Receive(int socket, Span<byte> buffer, nuint length, int flags);

    [LibraryImport("libc", EntryPoint = "send", SetLastError = true)]
    private static partial nint Send(int socket, ReadOnlySpan<byte> bytes, nuint length, int flags);

    [LibraryImport("libc", EntryPoint = "shutdown")]
    private static partial int Shutdown(int socket, int side);

    [LibraryImport("libc", EntryPoint = "setsockopt")]
    private static partial int SetOption(int socket, int level, int option, ReadOnlySpan<int> value, int length);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int CloseDescriptor(int descriptor);
}
