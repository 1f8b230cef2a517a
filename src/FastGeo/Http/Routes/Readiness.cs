using FastGeo.Access;

namespace FastGeo.Http.Routes;

/// <summary>Whether the server should be sent traffic.</summary>
internal sealed class Readiness(GeoEngine engine, AccessControl access)
{
    /// <summary>Why it should not, or null if it should. Verifying takes only a moment, so this waits for it.</summary>
    public async Task<string?> WhyNotAsync(CancellationToken cancellation)
    {
        var isValid = await engine.Verified.WaitAsync(cancellation);
        if (!isValid)
            return "A database could not be verified, and the server is stopping.";
        if (engine.IsAwaitingDownload)
            return "The first download is still under way.";
        return access.Replica is { HasLoaded: false } ? "The tokens have not yet been loaded from Redis." : null;
    }
}
