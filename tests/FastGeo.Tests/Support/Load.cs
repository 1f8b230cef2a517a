using System.Net;
using System.Net.Sockets;
using FastGeo.Background;

namespace FastGeo.Tests.Support;

/// <summary>
/// Requests on open connections, one after another, until <see cref="Finish"/> says whether any failed.
/// </summary>
internal sealed class Load : IDisposable
{
    private readonly Task[] _clients;
    private volatile bool _isStopping;
    private long _count;

    public Load(Server server, Action<Wire> ask) => _clients = [StartClient(server, ask), StartClient(server, ask)];

    public static Load Lookups(Server server, string token = Site.Reader) =>
        new(server, wire => Assert.Equal("200", wire.Ask($"GET {Fixtures.Lookup}", token).Verdict));

    /// <summary>
    /// A port for a program that cannot be asked to pick its own. It lies below the range that the system hands out.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            var port = Random.Shared.Next(20_000, 32_000);
            if (Record.Exception(() => probe.Bind(new IPEndPoint(IPAddress.Loopback, port))) is null)
                return port;
        }
    }

    public static void WaitForPort(int port) =>
        Wait.Until(() => Record.Exception(() => new Wire(port).Dispose()) is null, "the port is open");

    public long Finish()
    {
        _isStopping = true;
        Task.WaitAll(_clients);
        Wait.Note($"{_count} requests, none failed");
        return _count;
    }

    public void Dispose() => _isStopping = true;

    private Task StartClient(Server server, Action<Wire> ask) =>
        BackgroundJobs.RunOnNewThread(() =>
        {
            using var wire = server.Connect();
            do
            {
                ask(wire);
                Interlocked.Increment(ref _count);

                // Flat out, the JIT build would take both cores from the work that the test is waiting for.
                if (!Child.IsNative)
                    Thread.Sleep(1);
            } while (!_isStopping);
        });
}
