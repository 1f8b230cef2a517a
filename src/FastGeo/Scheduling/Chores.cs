using FastGeo.Common;
using FastGeo.Telemetry;

namespace FastGeo.Scheduling;

/// <summary>Work, and the name under which its faults are logged.</summary>
internal sealed record Chore(string Name, Action Work);

/// <summary>
/// The server's periodic jobs, such as polling a file or saving usage. They may block, so each has a thread of its own,
/// and none delays another. They run under a <see cref="Pacer"/>, so none delays a request either.
/// </summary>
internal sealed class Chores(Log log) : IDisposable
{
    private static readonly TimeSpan LastPatience = TimeSpan.FromSeconds(8);

    private readonly object _signal = new();
    private int _hurries;
    private bool _isStopped;

    /// <summary>Repeats work, and tells it whether <see cref="Hurry"/> is why it runs.</summary>
    public void Every(TimeSpan interval, string name, Action<bool> work)
    {
        var thread = new Thread(() => Repeat(interval, name, work)) { Name = name, IsBackground = true };
        thread.Start();
    }

    /// <summary>Runs work once. A fault is reported the first time, and never stops the caller.</summary>
    public void Run(string name, Action work)
    {
        try
        {
            Pacer.Run(work);
            log.Recovered(name, "The fault is over.");
        }
        catch (Exception fault)
        {
            log.WarnOnce(name, FailureException.IsExpected(fault) ? fault.Message : fault.ToString());
        }
    }

    /// <summary>Runs the last work before an exit side by side, and gives up on any that hangs.</summary>
    public void RunLast(IReadOnlyList<Chore> last)
    {
        var tasks = last.Select(chore => OwnThread.Run(() => Run(chore.Name, chore.Work))).ToArray();
        _ = Task.WaitAll(tasks, LastPatience);
        foreach (var (chore, _) in last.Zip(tasks).Where(each => !each.Second.IsCompleted))
            log.Warn(chore.Name, $"The last save did not finish in {LastPatience.TotalSeconds} seconds.");
    }

    /// <summary>Makes all work due now.</summary>
    public void Hurry()
    {
        lock (_signal)
        {
            _hurries++;
            Monitor.PulseAll(_signal);
        }
    }

    public void Dispose()
    {
        _isStopped = true;
        Hurry();
    }

    private void Repeat(TimeSpan interval, string name, Action<bool> work)
    {
        var hurriesSeen = 0;
        var isHurried = false;
        var once = () => work(isHurried);
        while (true)
        {
            lock (_signal)
            {
                if (hurriesSeen == _hurries)
                    Monitor.Wait(_signal, interval);
                if (_isStopped)
                    return;
                isHurried = hurriesSeen != _hurries;
                hurriesSeen = _hurries;
            }

            Run(name, once);
        }
    }
}
