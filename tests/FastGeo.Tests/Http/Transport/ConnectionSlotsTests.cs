using FastGeo.Http.Transport;

namespace FastGeo.Tests.Http.Transport;

public sealed class ConnectionSlotsTests
{
    [Fact]
    public void Each_listener_takes_fifty_thousand_and_all_together_no_more_than_there_are_descriptors()
    {
        var descriptors = new ConnectionSlots(60_000);
        var one = descriptors.ForListener();
        var other = descriptors.ForListener();
        Assert.Equal(50_000, TakeAll(one));
        Assert.Equal(10_000, TakeAll(other));

        one.Release();
        Assert.Equal(1, TakeAll(other));
        Assert.Equal(0, TakeAll(one));
    }

    private static int TakeAll(ConnectionSlots slots)
    {
        var taken = 0;
        while (slots.TryTake())
            taken++;
        return taken;
    }
}
