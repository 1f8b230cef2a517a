using FastGeo.Common;
using FastGeo.Diagnostics;

namespace FastGeo.Background;

/// <summary>
/// Runs work that may block, such as polling files or downloading. Each job has its own thread, so it delays neither
/// the other jobs nor the thread pool. Jobs run under a <see cref="Pacer"/>, whose checkpoints also cancel them.
/// </summary>
internal sealed class BackgroundJobs(Log log) : IAsyncDisposable
{
    private const TaskCreationOptions OnNewThread =
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;

    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task<Thread>> _periodic = [];

    // Guards _periodic and _runNowCalls. Jobs wait on this monitor between runs, so pulsing it wakes them.
    private readonly object _signal = new();
    private int _runNowCalls;

    /// <summary>Cancelled once the jobs must stop.</summary>
    public CancellationToken Stopping => _stop.Token;

    /// <summary>
    /// Runs blocking work once, on its own thread. The caller must await the task and handle its errors.
    /// </summary>
    public static Task RunOnNewThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, OnNewThread, TaskScheduler.Default);

    /// <inheritdoc cref="RunOnNewThread(Action)"/>
    public static Task<T> RunOnNewThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, OnNewThread, TaskScheduler.Default);

    /// <summary>Repeats a job until the jobs are stopped.</summary>
    /// <param name="interval">The pause before each run.</param>
    /// <param name="name">The thread's name, and the event under which the job's errors are logged.</param>
    /// <param name="job">The job. Its argument is true if <see cref="RunNow"/> cut the pause short.</param>
    public void Every(TimeSpan interval, string name, Action<bool> job)
    {
        lock (_signal)
        {
            if (Stopping.IsCancellationRequested)
                return;

            // The job outlives the caller, so it must not keep the caller's logging scopes or other async locals.
            using var withoutContext = ExecutionContext.SuppressFlow();
            _periodic.Add(RunOnNewThread(() => Repeat(interval, name, job)));
        }
    }

    /// <summary>
    /// Runs a job on the calling thread, and never throws. An error is logged as a warning, and further errors under
    /// the same name are not logged until a run has succeeded.
    /// </summary>
    public void Run(string name, Action job)
    {
        try
        {
            Pacer.Run(job, Stopping);
            log.Recovered(name, "The fault is over.");
        }
        catch (Exception error)
        {
            if (!Stopping.IsCancellationRequested)
                log.WarnOnce(name, FailureException.IsExpected(error) ? error.Message : error.ToString());
        }
    }

    /// <summary>Wakes every periodic job, without waiting for its interval.</summary>
    public void RunNow()
    {
        lock (_signal)
        {
            _runNowCalls++;
            Monitor.PulseAll(_signal);
        }
    }

    /// <summary>Cancels the jobs, and waits until their threads have ended.</summary>
    public async ValueTask DisposeAsync()
    {
        _stop.Cancel();
        RunNow();

        // Every() adds no job after cancellation, so the list can be read without the lock.
        foreach (var thread in await Task.WhenAll(_periodic).ConfigureAwait(false))
            thread.Join();
    }

    // Returns its own thread, so that DisposeAsync can wait for the thread itself and not only for the task.
    private Thread Repeat(TimeSpan interval, string name, Action<bool> job)
    {
        Thread.CurrentThread.Name = name;
        var callsSeen = 0;
        var wasWoken = false;
        var runOnce = () => job(wasWoken);
        while (true)
        {
            lock (_signal)
            {
                if (callsSeen == _runNowCalls)
                    Monitor.Wait(_signal, interval);
                wasWoken = callsSeen != _runNowCalls;
                callsSeen = _runNowCalls;
            }

            if (Stopping.IsCancellationRequested)
                return Thread.CurrentThread;
            Run(name, runOnce);
        }
    }
}
