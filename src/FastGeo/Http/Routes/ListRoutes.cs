using FastGeo.Access;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;

namespace FastGeo.Http.Routes;

/// <summary>The size and age of each list of networks.</summary>
internal sealed class ListRoutes(GeoEngine engine)
{
    public IEnumerable<Route> All => [new(Verb.Get, "/v1/lists", Audience.Readers) { Quick = List }];

    private void List(in Request request, Exchange exchange)
    {
        var json = exchange.Workspace.JsonWriterFor(exchange.Reply.Body);
        json.WriteStartArray();
        foreach (var list in engine.Current.Lists.All)
        {
            json.WriteStartObject();
            json.WriteString("name", list.Name);
            list.WriteState(json);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.Flush();
        exchange.Reply.Answer(200, HeaderLines.Json);
    }
}
