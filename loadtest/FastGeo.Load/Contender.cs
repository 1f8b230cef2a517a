using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace FastGeo.Load;

/// <summary>A server under measurement, on the first core and a loopback port.</summary>
internal sealed class Contender : IDisposable
{
    public const string FastGeo = "FastGeo",
        LaneOff = "FastGeo, fast lane off",
        Nginx = "nginx + geoip2",
        Go = "Go",
        AspNet = "plain ASP.NET",
        Floor = "C loop";

    private readonly Process _process;

    /// <summary>Starts a server, and returns at its first answer.</summary>
    /// <param name="name">Which server.</param>
    /// <param name="database">Its file, if not the rig's.</param>
    /// <param name="launch">The command that stands for <c>fastgeo</c>, if not the rig's binary.</param>
    public Contender(string name, string? database = null, string[]? launch = null)
    {
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            (Name, Port) = (name, ((IPEndPoint)probe.LocalEndpoint).Port);
        }

        var command = CommandFor(database ?? Database, launch ?? [Rig.Binary]);
        var clock = Stopwatch.StartNew();
        _process = Process.Start(
            "sh",
            ["-c", "exec taskset -c 0 \"$@\" 2>>\"$0\"", Path.Join(Folder, "servers.log"), .. command]
        );
        for (; !Answers(); Thread.Sleep(1))
        {
            if (!_process.HasExited && clock.Elapsed.TotalSeconds < 60)
                continue;
            Dispose();
            throw new InvalidOperationException($"{name} did not start. See {Folder}/servers.log.");
        }

        SecondsToFirstAnswer = clock.Elapsed.TotalSeconds;
    }

    public string Name { get; }

    public int Port { get; }

    public string Url => $"http://127.0.0.1:{Port}";

    public double SecondsToFirstAnswer { get; }

    /// <summary>User and system time, of all threads.</summary>
    public TimeSpan Cpu => _process.TotalProcessorTime;

    public double ResidentMegabytes =>
        double.Parse(
            File.ReadLines($"/proc/{_process.Id}/status")
                .First(line => line.StartsWith("VmRSS", StringComparison.Ordinal))[6..^2],
            CultureInfo.InvariantCulture
        ) / 1024;

    /// <summary>Waits until FastGeo has verified its file, which it does beside its first answers.</summary>
    public Contender Ready()
    {
        if (Name is FastGeo or LaneOff)
            Rig.Shell("curl -fsS --noproxy '*' $1/readyz", Url);
        return this;
    }

    public double Metric(string name) =>
        double.Parse(
            Rig.Shell(
                "curl -fsS --noproxy '*' -H \"X-API-Key: $2\" $1/metrics | grep \"^$3 \" | cut -d' ' -f2",
                Url,
                Rig.Token,
                name
            ),
            CultureInfo.InvariantCulture
        );

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private string[] CommandFor(string database, string[] launch)
    {
        var port = $"{Port}";
        var data = Directory.CreateDirectory(Path.Join(Folder, "data")).FullName;
        string[] serve =
        [
            .. launch,
            "serve",
            "--listen",
            Url,
            "--db",
            database,
            "--data-dir",
            data,
            "--tokens",
            Rig.Save("tokens.txt", [$"{Rig.Token} scopes=lookup,export,metrics"]),
        ];
        var nginx = File.ReadLines("loadtest/peers/nginx-geoip2.conf")
            .Select(line =>
                line.Replace("@PORT@", port)
                    .Replace("@DB@", database)
                    .Replace("@TOKEN@", Rig.Token)
                    .Replace("@RUN@", Folder)
            );
        return Name switch
        {
            FastGeo => serve,
            LaneOff => [.. serve, "--fast-lane", "off"],
            Nginx => ["nginx", "-e", "stderr", "-c", Rig.Save("nginx.conf", nginx)],
            Go => [Path.Join(Folder, "go"), port, database, Rig.Token],
            AspNet => [Path.Join(Folder, "aspnet/AspNetPeer"), port, database, Rig.Token],
            _ => [Path.Join(Folder, "floor"), port],
        };
    }

    private bool Answers()
    {
        try
        {
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
            {
                ReceiveTimeout = 30_000,
            };
            socket.Connect(IPAddress.Loopback, Port);
            socket.Send(Probe.Lookup("8.8.8.8", Rig.Token).ToBytes());
            var answer = new byte[4096];
            return answer.AsSpan(0, socket.Receive(answer)).StartsWith("HTTP/1.1 200"u8);
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
