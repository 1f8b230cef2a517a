using FastGeo.Access;

namespace FastGeo.Http.Routes;

/// <summary>Whether the server should be sent traffic.</summary>
internal sealed class Readiness(GeoEngine engine, AccessControl access)
{
    /// <summary>
    /// Returns why the server is not ready, or null if it is. Waits for database verification first, which is quick.
    /// </summary>
    public async Task<string?> NotReadyReasonAsync(CancellationToken cancellation)
    {
        var isValid = await engine.Verified.WaitAsync(cancellation);
        if (!isValid)
            return "A database could not be verified, and the server is stopping.";
        if (engine.IsAwaitingDownload)
            return "The first download is still under way.";
        return access.Replica is { HasLoaded: false } ? "The tokens have not yet been loaded from Redis." : null;
    }
}
