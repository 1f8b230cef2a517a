using FastGeo.Telemetry;

namespace FastGeo.Cli;

/// <summary>Runs work that repeats and may block, each on a thread of its own, so that none delays a request or another.</summary>
internal sealed class Chores(Log log) : IDisposable
{
    private readonly object _signal = new();
    private int _hurries;
    private bool _isStopped;

    /// <summary>Repeats work, and tells it whether <see cref="Hurry"/> is why it runs.</summary>
    public void Every(TimeSpan interval, string name, Action<bool> work)
    {
        var hurried = false;
        var once = () => work(hurried);
        new Thread(() =>
        {
            for (var seen = 0; Wait(interval, ref seen, out hurried); )
                Run(name, once);
        })
        {
            IsBackground = true,
            Name = name,
        }.Start();
    }

    /// <summary>Runs work once. A fault is reported the first time, and the work is tried again when it is next due.</summary>
    public void Run(string name, Action work)
    {
        try
        {
            work();
            log.Recovered(name, "The fault is over.");
        }
        catch (Exception fault)
        {
            log.WarnOnce(name, FailureException.IsExpected(fault) ? fault.Message : fault.ToString());
        }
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

    private bool Wait(TimeSpan interval, ref int seen, out bool hurried)
    {
        lock (_signal)
        {
            if (seen == _hurries)
                Monitor.Wait(_signal, interval);
            (hurried, seen) = (seen != _hurries, _hurries);
            return !_isStopped;
        }
    }
}
