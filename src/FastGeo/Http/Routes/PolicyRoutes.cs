using FastGeo.Access;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Http.Monitoring;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo.Http.Routes;

/// <summary>Routes for policy verdicts. Proxies check the caller, and programs can check any address.</summary>
internal sealed class PolicyRoutes(GeoEngine engine, Parameters parameters, Denials denials)
{
    public IEnumerable<Route> All =>
        [
            new(Verb.Any, "/v1/check/{policy}", Audience.Readers, Cost.One) { Quick = Check, IsForwardAuth = true },
            new(Verb.Get, "/v1/policies/{policy}/{ip}", Audience.Readers, Cost.One) { Quick = Decision },
            new(Verb.Get, "/v1/policies", Audience.Readers) { Quick = List },
        ];

    private void Check(in Request request, Exchange exchange)
    {
        var reply = exchange.Reply;
        reply.Headers.Append(HeaderLines.NoStore);

        var (databases, policies) = engine.Current;

        // Envoy appends the visitor's path to the policy name.
        var slash = request.Path.Name.IndexOf((byte)'/');
        if (policies.Named(slash < 0 ? request.Path.Name : request.Path.Name[..slash]) is not { } policy)
        {
            exchange.Fail(Errors.NoPolicy);
            return;
        }

        exchange.LookupAddress = parameters.CallerOf(request);
        var rule = Decide(policy, databases, exchange.LookupAddress, exchange, out var summary);
        if (!rule.Allows)
            denials.Add(request.RequestTime.Utc, exchange.LookupAddress, policy.Policy, rule, summary);

        if (policy.Policy.IsReportOnly)
        {
            reply.Headers.Append(rule.Allows ? "X-Geo-Verdict: allow\r\n"u8 : "X-Geo-Verdict: deny\r\n"u8);
        }
        else if (!rule.Allows)
        {
            exchange.Fail(Errors.Denied);
            return;
        }

        GeoHeaders.Write(summary, fields: default, exchange.Workspace.Scratch, reply.Headers);
        reply.Answer(200);
    }

    private void Decision(in Request request, Exchange exchange)
    {
        var (databases, policies) = engine.Current;
        if (policies.Named(request.Path.Name) is not { } policy)
        {
            exchange.Fail(Errors.NoPolicy);
            return;
        }

        if (!parameters.TryGetAddress(request.Path.Ip, request, exchange, out var address))
            return;

        var rule = Decide(policy, databases, address, exchange, out var summary);
        rule.WriteDecision(summary, exchange.Reply.Body);
        exchange.Reply.Answer(200, HeaderLines.Json);
    }

    private void List(in Request request, Exchange exchange)
    {
        var body = exchange.Reply.Body.Append('[');
        foreach (var (index, each) in engine.Current.Policies.All.Index())
            body.Append(index > 0 ? "," : "").AppendJsonString(each.Policy.Name);
        body.Append(']');
        exchange.Reply.Answer(200, HeaderLines.Json);
    }

    private static Rule Decide(
        CountedPolicy policy,
        DatabaseSet databases,
        MmdbAddress? address,
        Exchange exchange,
        out Summary summary
    )
    {
        var rule = policy.Policy.Decide(address, databases, exchange.Workspace, out summary);
        policy.Count(rule.Allows);
        exchange.Decision = (policy.Policy.Name, rule.Fields);
        return rule;
    }
}
