using System.Net;
using System.Net.Sockets;
using System.Text;

namespace FastGeo.Engine.Tests.Support;

/// <summary>A file server on loopback that answers one request at a time, when the test says so.</summary>
internal sealed class Publisher : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, port: 0);

    public Publisher() => _listener.Start();

    public string Url => $"http://{_listener.LocalEndpoint}/vendor.mmdb";

    /// <summary>Waits for a request, and sends the first bytes of a file. The connection stays open until it is disposed.</summary>
    public async Task<Socket> AnswerAsync(byte[] file, int? bytesSent = null)
    {
        var client = await _listener.AcceptSocketAsync().WaitAsync(TimeSpan.FromMinutes(1));
        _ = await client.ReceiveAsync(new byte[4096]);
        if (bytesSent == 0)
            return client;

        var head = Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nContent-Length: {file.Length}\r\n\r\n");
        await client.SendAsync((byte[])[.. head, .. file[..(bytesSent ?? file.Length)]]);
        return client;
    }

    public void Dispose() => _listener.Dispose();
}
