using System.Net;
using Microsoft.AspNetCore.Http;

namespace FastGeo;

/// <summary>Looks up the caller of a request.</summary>
public static class FastGeoHttpContextExtensions
{
    /// <summary>
    /// Returns what is known about <see cref="ConnectionInfo.RemoteIpAddress"/>, or null if there is no address or no
    /// record for it. The first call in a request makes the lookup, and later calls return the same record.
    /// </summary>
    /// <remarks>Behind a proxy, call <c>UseForwardedHeaders</c> first, or the caller is the proxy.</remarks>
    public static GeoRecord? GetGeo(this HttpContext context)
    {
        ArgumentNullException.ThrowIfNull(context);

        // Middleware that ran before UseForwardedHeaders has looked up the proxy, so compare the addresses.
        var address = context.Connection.RemoteIpAddress;
        if (context.Features.Get<GeoFeature>() is { } earlier && Equals(earlier.Address, address))
            return earlier.Record;

        var engine = context.RequestServices.GetEngine();
        var record = address is null ? null : engine.Lookup(address);
        context.Features.Set(new GeoFeature(address, record));
        return record;
    }

    private sealed record GeoFeature(IPAddress? Address, GeoRecord? Record);
}
