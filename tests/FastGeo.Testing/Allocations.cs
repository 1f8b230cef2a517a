namespace FastGeo.Testing;

public static class Allocations
{
    private const int Runs = 4;

    /// <summary>
    /// Returns the bytes that some work allocates once it is warm. This is the least of a few runs, because the runtime
    /// now and then counts a few kilobytes against a thread while other tests run beside it.
    /// </summary>
    public static long Of(Action work) => Enumerable.Range(0, Runs).Min(_ => OfOneRun(work));

    private static long OfOneRun(Action work)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
