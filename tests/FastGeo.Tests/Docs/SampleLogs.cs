namespace FastGeo.Tests.Docs;

/// <summary>
/// A line or two in each log format that the docs name. The other party is in Sweden, and any other address is not.
/// </summary>
internal static class SampleLogs
{
    private const string Peer = Fixtures.Address;
    private const string Other = "6.6.6.6";

    public static IReadOnlyDictionary<string, string> ByName { get; } =
        new Dictionary<string, string>
        {
            ["access.log"] = $"{Peer} - - [01/Mar/2026:10:00:00 +0000] \"GET /?q={Other} HTTP/1.1\" 200 5",
            ["u_ex260301.log"] =
                $"#Fields: date time s-ip cs-uri-stem c-ip cs(User-Agent)\n2026-03-01 10:00:00 {Other} / {Peer} \"A b\"",
            ["caddy.log"] = $$$"""{"request":{"remote_ip":"{{{Other}}}","client_ip":"{{{Peer}}}"}}""",
            ["proxy-host.log"] =
                $"[01/Mar/2026:10:00:00 +0000] 444 - GET http {Other} \"/\" [Client {Peer}] [Length 0]",
            ["forwarded.jsonl"] = $$"""{"remote_addr":"10.0.0.2","xff":"10.1.1.1, {{Peer}}, {{Other}}"}""",
            ["container-json.log"] = $$"""{"log":"{{Peer}} - - \"GET / HTTP/1.1\" 200 5\n","stream":"stdout"}""",
            ["compose.log"] = $"db-1   | ready\nweb-1  | {Peer} - - \"GET / HTTP/1.1\" 200 5",
            ["auth.log"] = $"web sshd[7]: Failed password for invalid user {Other} from {Peer} port 22 ssh2",
            ["security.log"] =
                $"SECURITY[9] res_security_log.c: SecurityEvent=\"FailedACL\",LocalAddress=\"IPV4/UDP/{Other}/5060\","
                + $"RemoteAddress=\"IPV4/UDP/{Peer}/5071\"",
            ["named.log"] =
                $"01-Mar-2026 10:00:00.120 client @0x7f10a0 {Peer}#40001 (a.example): query: a.example IN A",
            ["MSGTRK.LOG"] =
                "#Software: Microsoft Exchange Server\n#Fields: date-time,client-ip,server-ip,message-subject\n"
                + $"2026-03-01T10:00:00.000Z,{Peer},{Other},\"Hello, again\"",
            ["squid.log"] =
                $"1772359200.123 40 10.0.0.5 TCP_MISS/200 900 GET http://{Other}/ - HIER_DIRECT/{Peer} text/html",
            ["filter.log"] =
                $"Mar  1 10:00:00 fw filterlog[11]: 5,,,103,igb0,match,block,in,4,17,udp,60,{Peer},{Other},400,53",
            ["kern.log"] = $"Mar  1 10:00:00 {Other} kernel: [UFW BLOCK] IN=eth0 OUT= SRC={Peer} DST={Other} PROTO=TCP",
            ["asa.log"] =
                $"%ASA-4-106023: Deny tcp src outside:{Peer}/5000 dst dmz-1:{Other}/443 by access-group \"in\"",
            ["pfirewall.log"] =
                "#Version: 1.5\n#Fields: date time action protocol src-ip dst-ip\n\n"
                + $"2026-03-01 10:00:00 DROP TCP {Peer} {Other}",
            ["events.csv"] =
                $"Keywords,Event ID\nAudit Failure,4625,\"It failed.\n\tSource Network Address:\t{Peer}\n\"",
            ["conn.log"] =
                $"#fields\tts\tid.orig_h\tid.resp_h\n#types\ttime\taddr\taddr\n1772359200.1\t{Other}\t{Peer}",
            ["flows.log"] = $"version dstaddr srcaddr action\n2 {Other} {Peer} REJECT",
            ["cloudtrail.json"] =
                $$"""{"Records":[{"sourceIPAddress":"{{Peer}}"},{"sourceIPAddress":"AWS Internal"}]}""",
            ["packets.txt"] = $"10:00:00.123456 IP {Peer}.40000 > {Other}.443: Flags [S], length 0",
        };

    public static void SaveAll(Func<string, string, string> write)
    {
        foreach (var (name, text) in ByName)
            _ = write(name, text + "\n");
    }
}
