using System.Runtime.InteropServices;

namespace FastGeo.Platform;

/// <summary>What signals do to a server, from before it loads anything until it has ended.</summary>
internal sealed class Signals : IDisposable
{
    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IDisposable[] _registrations;
    private readonly bool _ownsProcess = ProcessContext.Current.OwnsProcess;

    // Null until the server serves.
    private volatile Action? _checkFiles;

    public Signals() =>
        _registrations = [
            ProcessContext.Current.OnSignal(PosixSignal.SIGHUP, OnHangUp),
            ProcessContext.Current.OnSignal(PosixSignal.SIGTERM, OnStop),
            ProcessContext.Current.OnSignal(PosixSignal.SIGINT, OnStop),
            ProcessContext.Current.OnSignal(PosixSignal.SIGQUIT, OnStop),
        ];

    /// <summary>From now on SIGHUP checks the files. The task ends when a signal says to stop.</summary>
    public Task BeginServing(Action checkFiles)
    {
        _checkFiles = checkFiles;
        return _stop.Task;
    }

    public void Dispose()
    {
        foreach (var registration in _registrations)
            registration.Dispose();
    }

    // One that comes during the start is not lost: whatever has changed since it was read is found by polling.
    private void OnHangUp(PosixSignalContext signal)
    {
        signal.Cancel = true;
        _checkFiles?.Invoke();
    }

    // A server that is still loading has nothing to drain or save. It must exit by itself, as the first process of a
    // container cannot die of these signals.
    private void OnStop(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (_checkFiles is null && _ownsProcess)
            Environment.Exit(0);
        _stop.TrySetResult();
    }
}
