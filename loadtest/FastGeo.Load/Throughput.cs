using System.Text.Json.Nodes;

namespace FastGeo.Load;

/// <summary>Every peer under a kept-alive pool of clients, once its answers are known to be FastGeo's.</summary>
internal static class Throughput
{
    private const int CheckedAddresses = 1000;

    private static readonly string[] Names =
    [
        Contender.FastGeo,
        Contender.Nginx,
        Contender.Floor,
        Contender.Go,
        Contender.AspNet,
        Contender.LaneOff,
    ];

    public static void Run(Rig rig)
    {
        using var servers = new Lineup(Names.Select(name => new Contender(name)));
        var ours = servers[0];
        CheckAnswers(servers, rig);
        foreach (var server in servers)
            Client.Pipelined.Run(server, rig);

        var allocatedBefore = ours.Metric("fastgeo_allocated_bytes_total");
        double requests = 0;
        foreach (var client in new[] { Client.KeptAlive, Client.Pipelined })
        {
            var costs = rig.Interleave(servers, server => client.Run(server, rig));
            requests += costs[ours].Sum(round => round.Requests);

            Rig.Header(client.Name, "CPU µs a request", "times FastGeo's", "thousands a second", "resident MB");
            foreach (var (server, rounds) in costs)
            {
                Rig.Row(
                    server.Name,
                    Spread(rounds.Select(round => round.Cpu), "0.0"),
                    Spread(Clients.Ratios(rounds, costs[ours])),
                    $"{Median(rounds.Select(round => round.Rate)) / 1000:0}",
                    $"{rounds.Max(round => round.Megabytes):0}"
                );
            }

            Console.WriteLine();
        }

        var allocated = ours.Metric("fastgeo_allocated_bytes_total") - allocatedBefore;
        Console.WriteLine(
            $"FastGeo allocated {allocated / requests:0.00} bytes a request over {requests:N0} requests, "
                + "its background work and new connections included."
        );
    }

    // On a flat file, which the peers cannot read, all that they say is the address and the network.
    private static void CheckAnswers(List<Contender> servers, Rig rig)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        foreach (var peer in servers.Skip(1).Where(server => server.Name != Contender.Floor))
        {
            using var refusal = http.Send(new(HttpMethod.Get, peer.Url + Probe.Lookup("8.8.8.8", "wrong").Target));
            Rig.Require((int)refusal.StatusCode == 401, $"{peer.Name} takes a wrong token.");

            var compared = rig.Addresses.Take(CheckedAddresses).Sum(address => Compare(peer, address));
            Console.WriteLine($"{peer.Name} agrees with FastGeo on {compared} fields of {CheckedAddresses} addresses.");
        }

        Console.WriteLine();

        int Compare(Contender peer, string address)
        {
            var ours = Ask(servers[0], address);
            var theirs = Ask(peer, address).Where(member => member.Value?.ToString() is { Length: > 0 }).ToList();
            foreach (var (field, value) in theirs)
            {
                Rig.Require(
                    JsonNode.DeepEquals(value, ours[field]),
                    $"{peer.Name} says {field} of {address} is {value}, and FastGeo says {ours[field]}."
                );
            }

            return theirs.Count;
        }

        JsonObject Ask(Contender server, string address)
        {
            var answer = http.GetStringAsync(server.Url + Probe.Lookup(address, Rig.Token).Target).Result;
            return JsonNode.Parse(answer)!.AsObject();
        }
    }
}
