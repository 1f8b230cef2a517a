using System.Threading.Tasks.Sources;

namespace FastGeo.Http.Transport;

/// <summary>A caller whose wait is over, and who has yet to be resumed.</summary>
internal abstract class Waiter
{
    /// <summary>Runs the caller's work, inside this call, until it next has to wait.</summary>
    public abstract void Resume();
}

/// <summary>One caller waiting for one result, again and again without allocating.</summary>
internal sealed class Waiter<T> : Waiter, IValueTaskSource<T>
    where T : struct
{
    private ManualResetValueTaskSourceCore<bool> _core;
    private T _result;
    private Exception? _error;

    public bool IsWaiting { get; private set; }

    /// <summary>The caller goes on in the thread pool, and not inside <see cref="Resume"/>.</summary>
    public bool ResumesInPool
    {
        get => _core.RunContinuationsAsynchronously;
        set => _core.RunContinuationsAsynchronously = value;
    }

    public ValueTask<T> Begin()
    {
        IsWaiting = true;
        _core.Reset();
        return new(this, _core.Version);
    }

    /// <summary>Ends the wait with a result, or with a fault for the caller to throw.</summary>
    public Waiter End(in T result, Exception? error = null)
    {
        IsWaiting = false;
        _result = result;
        _error = error;
        return this;
    }

    public override void Resume() => _core.SetResult(true);

    T IValueTaskSource<T>.GetResult(short token)
    {
        _core.GetResult(token);

        // A result that stayed here would keep a buffer from being collected for as long as the connection is idle.
        var result = _result;
        _result = default;
        return _error is null ? result : throw _error;
    }

    ValueTaskSourceStatus IValueTaskSource<T>.GetStatus(short token) => _core.GetStatus(token);

    void IValueTaskSource<T>.OnCompleted(
        Action<object?> continuation,
        object? state,
        short token,
        ValueTaskSourceOnCompletedFlags flags
    ) => _core.OnCompleted(continuation, state, token, flags);
}
