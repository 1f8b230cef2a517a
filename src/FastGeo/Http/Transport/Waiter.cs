using System.Threading.Tasks.Sources;

namespace FastGeo.Http.Transport;

/// <summary>A completed read or flush whose awaiting code has not been resumed yet.</summary>
internal abstract class Waiter
{
    /// <summary>Runs the awaiting code inline, until it next has to wait.</summary>
    public abstract void Resume();
}

/// <summary>A reusable source of value tasks for one caller at a time, so that waiting allocates nothing.</summary>
internal sealed class Waiter<T> : Waiter, IValueTaskSource<T>
    where T : struct
{
    private ManualResetValueTaskSourceCore<bool> _core;
    private T _result;
    private Exception? _error;

    public bool IsWaiting { get; private set; }

    /// <summary>Whether the caller resumes in the thread pool, instead of inside <see cref="Resume"/>.</summary>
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

    /// <summary>Stores the result, or an exception for the caller to throw. Does not resume the caller yet.</summary>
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

        // Clear the result, or it would keep a buffer alive for as long as the connection is idle.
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
