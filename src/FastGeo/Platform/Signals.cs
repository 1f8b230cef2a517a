using System.Runtime.InteropServices;

namespace FastGeo.Platform;

/// <summary>Handles a server's signals, from before it loads anything until it exits.</summary>
internal sealed class Signals : IDisposable
{
    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IDisposable[] _registrations;
    private readonly bool _ownsProcess = ProcessContext.Current.OwnsProcess;

    // Null until the server starts serving.
    private volatile Action? _checkFiles;

    public Signals() =>
        _registrations = [
            ProcessContext.Current.OnSignal(PosixSignal.SIGHUP, OnHangUp),
            ProcessContext.Current.OnSignal(PosixSignal.SIGTERM, OnStop),
            ProcessContext.Current.OnSignal(PosixSignal.SIGINT, OnStop),
            ProcessContext.Current.OnSignal(PosixSignal.SIGQUIT, OnStop),
        ];

    /// <summary>Makes SIGHUP check the files from now on. Returns a task that completes on a stop signal.</summary>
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

    // A SIGHUP during startup can safely be ignored, since polling finds any file that changed after it was read.
    private void OnHangUp(PosixSignalContext signal)
    {
        signal.Cancel = true;
        _checkFiles?.Invoke();
    }

    // A server that is still loading has nothing to drain or save. It must exit explicitly, because these signals do
    // not kill a container's first process (PID 1) by default.
    private void OnStop(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (_checkFiles is null && _ownsProcess)
            Environment.Exit(0);
        _stop.TrySetResult();
    }
}
