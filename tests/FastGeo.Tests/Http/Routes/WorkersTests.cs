using FastGeo.Common;
using FastGeo.Http.Routes;

namespace FastGeo.Tests.Http.Routes;

public sealed class WorkersTests
{
    [Fact]
    public async Task A_step_is_paced_and_what_follows_it_is_not()
    {
        Assert.True(await Workers.RunAsync(() => Pacer.IsPacing, CancellationToken.None));
        Assert.False(Pacer.IsPacing);
    }

    [Fact]
    public async Task A_fault_reaches_the_caller_as_it_was_thrown() =>
        await Assert.ThrowsAsync<FormatException>(() =>
            Workers.RunAsync(() => int.Parse("x", null), CancellationToken.None)
        );

    [Fact]
    public async Task A_step_that_would_never_end_stops_at_a_checkpoint_once_it_is_cancelled()
    {
        using var cancellation = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            Workers.RunAsync(CancelAndGoOn, cancellation.Token)
        );

        bool CancelAndGoOn()
        {
            cancellation.Cancel();
            while (true)
                Pacer.CountItem();
        }
    }
}
