using FastGeo.Scheduling;

namespace FastGeo.Tests.Scheduling;

public sealed class LowPriorityTests
{
    [Fact]
    public async Task The_work_gives_way_and_what_follows_it_does_not()
    {
        Needs.Linux();
        var normal = Niceness();

        Assert.True(LowPriority.Run(Niceness) > normal);
        var duringStep = await LowPriority.RunAsync(Niceness);
        Assert.True(duringStep > normal);
        Assert.Equal(normal, Niceness());
    }

    [Fact]
    public async Task A_fault_reaches_the_caller_as_it_was_thrown()
    {
        Assert.Throws<FormatException>(() => LowPriority.Run(() => int.Parse("x", null)));
        await Assert.ThrowsAsync<FormatException>(() => LowPriority.RunAsync(() => int.Parse("x", null)));
    }

    // The 19th field of stat, which is the 17th after the thread's name.
    private static int Niceness() =>
        int.Parse(File.ReadAllText("/proc/thread-self/stat").Split(") ")[^1].Split(' ')[16], null);
}
