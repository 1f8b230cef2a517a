using System.Collections.Concurrent;

namespace FastGeo.Scheduling;

/// <summary>Runs long computations on threads that give way to lookups.</summary>
/// <remarks>
/// A new thread inherits its maker's priority, and no thread can raise its own. So the work must only compute: if it
/// woke the thread pool, the pool might gain a slow thread. For the same reason a thread of normal priority hands the
/// results back.
/// </remarks>
internal static class LowPriority
{
    private static readonly Lazy<BlockingCollection<Action>> Steps = new(() =>
        StartThreads("low priority", ThreadRole.Low)
    );

    private static readonly Lazy<BlockingCollection<Action>> Results = new(() =>
        StartThreads("results", ThreadRole.Normal)
    );

    /// <summary>Runs work of any length on a thread of its own, and blocks until it is done.</summary>
    public static void Run(Action work)
    {
        var task = new Task(work);
        var thread = new Thread(() =>
        {
            LinuxScheduler.Declare(ThreadRole.Lowest);
            task.RunSynchronously();
        })
        {
            Name = "low priority",
            IsBackground = true,
        };
        thread.Start();

        // A lookup that could not take the core at once waits for the scheduler's next look, which may be 4 ms away.
        // Each waking of this thread is such a look.
        while (thread.IsAlive)
            thread.Join(millisecondsTimeout: 1);
        task.GetAwaiter().GetResult();
    }

    /// <inheritdoc cref="Run(Action)"/>
    public static T Run<T>(Func<T> work)
    {
        T result = default!;
        Run(() =>
        {
            result = work();
        });
        return result;
    }

    /// <summary>Runs one short step of a long job, on threads that all such jobs share.</summary>
    public static Task<T> RunAsync<T>(Func<T> step)
    {
        var results = Results.Value;
        var task = new Task<T>(step);
        var completion = new TaskCompletionSource<T>();
        Steps.Value.Add(() =>
        {
            task.RunSynchronously();
            results.Add(() => completion.SetFromTask(task));
        });
        return completion.Task;
    }

    private static BlockingCollection<Action> StartThreads(string name, ThreadRole role)
    {
        BlockingCollection<Action> queue = [];
        for (var i = 0; i < Environment.ProcessorCount; i++)
            new Thread(Serve) { Name = name, IsBackground = true }.UnsafeStart();
        return queue;

        void Serve()
        {
            LinuxScheduler.Declare(role);
            foreach (var work in queue.GetConsumingEnumerable())
                work();
        }
    }
}
