using System.Globalization;
using System.Text.Json.Nodes;

namespace FastGeo.Load;

/// <summary>Every server flat out under wrk, in interleaved rounds.</summary>
internal static class Throughput
{
    private static readonly string[] Names =
    [
        Contender.FastGeo,
        Contender.Nginx,
        Contender.Floor,
        Contender.Go,
        Contender.AspNet,
        Contender.LaneOff,
    ];
    private static readonly int[] Depths = [1, 16];

    public static void Run(Rig rig)
    {
        using var servers = new Lineup(Names.Select(name => new Contender(name)));
        CheckAnswers(servers, rig);
        servers.ForEach(server => Wrk(server, 16, rig));

        var allocated = servers[0].Metric("fastgeo_allocated_bytes_total");
        var rounds = Enumerable
            .Range(0, rig.Rounds)
            .Select(_ =>
                Depths
                    .SelectMany(depth =>
                        servers.Select(server => (server.Name, depth, Result: Wrk(server, depth, rig)))
                    )
                    .ToDictionary(each => (each.Name, each.depth), each => each.Result)
            )
            .ToList();
        allocated = servers[0].Metric("fastgeo_allocated_bytes_total") - allocated;

        // wrk often reports a p99 of zero when it pipelines, so none is shown there.
        foreach (var depth in Depths)
        {
            Rig.Header(
                depth == 1 ? "one request at a time" : $"{depth} pipelined",
                "CPU µs a request",
                "times FastGeo's",
                "thousands a second",
                "p50 ms",
                "p99 ms",
                "resident MB"
            );
            foreach (var server in servers)
            {
                var own = rounds.ConvertAll(round => round[(server.Name, depth)]);
                Rig.Row(
                    server.Name,
                    Spread(own.Select(each => each.Cpu), "0.0"),
                    Spread(
                        rounds.Select(round => round[(server.Name, depth)].Cpu / round[(Contender.FastGeo, depth)].Cpu)
                    ),
                    $"{Median(own.Select(each => each.Rate)) / 1000:0}",
                    $"{Median(own.Select(each => each.P50)):0.0}",
                    depth == 1 ? $"{Median(own.Select(each => each.P99)):0.0}" : "n/a",
                    $"{own.Max(each => each.Megabytes):0}"
                );
            }

            Console.WriteLine();
        }

        var requests = rounds.Sum(round => Depths.Sum(depth => round[(Contender.FastGeo, depth)].Requests));
        Console.WriteLine(
            $"FastGeo allocated {allocated / requests:0.00} bytes a request over {requests:N0} requests, its background work and new connections included."
        );
        Console.WriteLine(
            "Chart: "
                + Rig.Save(
                    "cpu.svg",
                    Chart.Draw([
                        .. Depths.Select(depth =>
                            (
                                depth == 1 ? "One request at a time" : $"{depth} pipelined",
                                Names
                                    .Select(name => (name, Median(rounds.Select(round => round[(name, depth)].Cpu))))
                                    .ToList()
                            )
                        ),
                    ])
                )
        );
    }

    public static Result Wrk(Contender server, int depth, Rig rig)
    {
        var before = server.Cpu;
        var output = Rig.Shell(
            $"wrk -t1 -c64 -d{rig.Seconds}s --timeout 30s -s loadtest/requests.lua $1 -- \"$2\" \"$3\" {depth} | grep RESULT",
            server.Url,
            rig.AddressFile,
            Probe.Lookup("%s", Rig.Token).Target
        );
        var cpu = server.Cpu - before;
        var numbers = output.Split(' ')[1..].Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray();
        Rig.Require(numbers[0] > 0 && numbers[4] == 0, $"{server.Name} failed {numbers[4]} of {numbers[0]} requests.");
        return new(
            numbers[0],
            cpu.TotalMicroseconds / numbers[0],
            1e6 * numbers[0] / numbers[1],
            numbers[2] / 1000,
            numbers[3] / 1000,
            server.ResidentMegabytes
        );
    }

    // Whatever a peer says must be what FastGeo says. On a flat file, which the peers cannot read, that is only the address and network.
    private static void CheckAnswers(List<Contender> servers, Rig rig)
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        foreach (var peer in servers.Skip(1).Where(server => server.Name != Contender.Floor))
        {
            using var refusal = client.Send(new(HttpMethod.Get, peer.Url + Probe.Lookup("8.8.8.8", "wrong").Target));
            Rig.Require((int)refusal.StatusCode == 401, $"{peer.Name} takes a wrong token.");
            var compared = 0;
            foreach (var address in rig.Addresses.Take(1000))
            {
                var ours = Ask(servers[0], address);
                foreach (
                    var (field, value) in Ask(peer, address)
                        .Where(member => member.Value?.ToString() is { Length: > 0 })
                )
                {
                    Rig.Require(
                        JsonNode.DeepEquals(value, ours[field]),
                        $"{peer.Name} says {field} of {address} is {value}, and FastGeo says {ours[field]}."
                    );
                    compared++;
                }
            }

            Console.WriteLine($"{peer.Name} agrees with FastGeo on {compared} fields of 1000 addresses.");
        }

        Console.WriteLine();

        JsonObject Ask(Contender server, string address) =>
            JsonNode
                .Parse(client.GetStringAsync(server.Url + Probe.Lookup(address, Rig.Token).Target).Result)!
                .AsObject();
    }

    internal sealed record Result(double Requests, double Cpu, double Rate, double P50, double P99, double Megabytes);
}
