using System.Text;
using FastGeo.Access;
using FastGeo.Lookup;

namespace FastGeo.Http.Routes;

/// <summary>MaxMind's GeoIP2 web service, for its official clients.</summary>
internal sealed class WebServiceRoutes(DatabaseCatalog catalog, Parameters parameters)
{
    public IEnumerable<Route> All => [Service("city"), Service("country"), Service("insights")];

    private Route Service(string name)
    {
        var contentType = Encoding.ASCII.GetBytes(
            $"Content-Type: application/vnd.maxmind.com-{name}+json; charset=UTF-8; version=2.1\r\n"
        );
        var withCity = name != "country";
        return new(Verb.Get, $"/geoip/v2.1/{name}/{{ip}}", Audience.With(Scopes.Lookup), Cost.One)
        {
            IsWebService = true,
            Quick = Answer,
        };

        void Answer(in Request request, Reply reply)
        {
            if (!parameters.TryGetAddress(request.First, request, reply, out var address))
                return;
            catalog.Current.Summarize(address, Language.English, reply.Workspace, out var summary);
            if (!summary.Found)
            {
                reply.Fail(Problem.Absent(address));
                return;
            }

            WebServiceBody.Write(summary, withCity, reply.Workspace, reply.Body);
            reply.Answer(200, contentType);
        }
    }
}
