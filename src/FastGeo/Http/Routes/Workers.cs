using System.Collections.Concurrent;
using FastGeo.Common;

namespace FastGeo.Http.Routes;

/// <summary>
/// The threads that run long work for requests, one for each processor. They yield the core to lookups.
/// </summary>
internal static class Workers
{
    private static readonly Lazy<BlockingCollection<Task>> Steps = new(StartThreads);

    /// <summary>Runs one step of a long job, after the steps that other jobs have already queued.</summary>
    /// <param name="step">The work. It calls <see cref="Pacer.Checkpoint"/> if it can be long.</param>
    /// <param name="cancellation">Cancels the step at its next checkpoint.</param>
    public static Task<T> RunAsync<T>(Func<T> step, CancellationToken cancellation)
    {
        var task = new Task<T>(() => Pacer.Run(step, cancellation), TaskCreationOptions.RunContinuationsAsynchronously);
        Steps.Value.Add(task, CancellationToken.None);
        return task;
    }

    private static BlockingCollection<Task> StartThreads()
    {
        BlockingCollection<Task> steps = [];
        for (var i = 0; i < Environment.ProcessorCount; i++)
            new Thread(Serve) { Name = "worker", IsBackground = true }.UnsafeStart();
        return steps;

        void Serve()
        {
            // Do not keep the finished step in a local variable, which would keep a replaced database in memory.
            while (true)
                steps.Take().RunSynchronously();
        }
    }
}
