using System.Text;
using FastGeo.Access;
using FastGeo.Fields;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Summaries;

namespace FastGeo.Http.Routes;

/// <summary>MaxMind's GeoIP2 web service, for its official clients.</summary>
internal sealed class WebServiceRoutes(GeoEngine engine, Parameters parameters)
{
    public IEnumerable<Route> All => [Service("city"), Service("country"), Service("insights")];

    private Route Service(string name)
    {
        var contentType = Encoding.ASCII.GetBytes(
            $"Content-Type: application/vnd.maxmind.com-{name}+json; charset=UTF-8; version=2.1\r\n"
        );
        var withCity = name != "country";
        return new(Verb.Get, $"/geoip/v2.1/{name}/{{ip}}", Audience.Readers, Cost.One)
        {
            IsWebService = true,
            Quick = Answer,
        };

        void Answer(in Request request, Exchange exchange)
        {
            if (!parameters.TryGetAddress(request.Path.Ip, request, exchange, out var address))
                return;
            engine.Current.Databases.Summarize(address, Language.English, exchange.Workspace, out var summary);
            if (!summary.Found)
            {
                exchange.Fail(Problem.NoRecord(address));
                return;
            }

            WebServiceBody.Write(summary, withCity, exchange.Workspace, exchange.Reply.Body);
            exchange.Reply.Answer(200, contentType);
        }
    }
}
