using FastGeo.Access;

namespace FastGeo.Http.Routes;

/// <summary>Whether the server should be sent traffic.</summary>
internal sealed class Readiness(AccessControl access)
{
    private readonly TaskCompletionSource<bool> _verified = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _isAwaitingDownload;

    /// <summary>A download has no file yet, and its first attempt has not ended.</summary>
    public bool IsAwaitingDownload
    {
        get => _isAwaitingDownload;
        set => _isAwaitingDownload = value;
    }

    public void ReportVerified(bool isSound) => _verified.SetResult(isSound);

    /// <summary>Why not, or null if it should. Verifying takes only a moment, so its verdict is waited for.</summary>
    public async Task<string?> WhyNotAsync(CancellationToken cancellation)
    {
        var isSound = await _verified.Task.WaitAsync(cancellation);
        if (!isSound)
            return "A database could not be verified, and the server is stopping.";
        if (IsAwaitingDownload)
            return "The first download is still under way.";
        return access.Replica is { HasLoaded: false } ? "The tokens have not yet been loaded from Redis." : null;
    }
}
