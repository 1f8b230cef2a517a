using FastGeo.Http.Memory;
using FastGeo.Http.Transport;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FastGeo.Http.Lanes;

/// <summary>FastGeo's state for one HTTP/1 connection or HTTP/2 stream. Kestrel reuses it across requests.</summary>
internal sealed class KestrelStream
{
    private readonly StreamCharge _charge;

    public KestrelStream(IFeatureCollection features)
    {
        Context = new(features);
        _charge = new(features.GetRequiredFeature<ClientConnection>().Account);
    }

    public DefaultHttpContext Context { get; }

    public ClientAccount Account => _charge.Account;

    // A stream outlives its request for as long as the client leaves the response unread, and Kestrel does not report
    // when the stream ends. So a finalizer releases the charge.
    private sealed class StreamCharge
    {
        public StreamCharge(ClientAccount account)
        {
            Account = account;
            account.AddStreams(1);
        }

        ~StreamCharge() => Account.AddStreams(-1);

        public ClientAccount Account { get; }
    }
}
