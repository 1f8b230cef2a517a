using FastGeo.Diagnostics;
using FastGeo.Http.Memory;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging.Abstractions;

namespace FastGeo.Tests.Http.Memory;

public sealed class ClientBudgetTests
{
    private readonly ClientBudget _budget = new(limitBytes: 8000, new Log(NullLogger.Instance, TimeProvider.System));
    private readonly List<string> _shed = [];

    [Fact]
    public void The_largest_goes_first_and_only_as_many_as_free_an_eighth()
    {
        Client("large", forRequest: 4000);
        Client("medium", forRequest: 3000);
        Client("small", forRequest: 2000);
        _budget.ShedToTarget();
        Assert.Equal(["large"], _shed);
        Assert.Equal(5000, _budget.HeldBytes);
    }

    [Fact]
    public void One_that_is_stuck_goes_before_a_larger_one_that_makes_progress()
    {
        var moving = Client("moving", forRequest: 5000);
        var stuck = Client("stuck", forRequest: 4000);
        Wait.Until(() => stuck.ShedScoreAt(Environment.TickCount64) > 4000 * 500, "half a second has passed");
        moving.NoteProgress();
        _budget.ShedToTarget();
        Assert.Equal(["stuck"], _shed);
    }

    [Theory]
    [InlineData(3900, "busy")]
    [InlineData(6000, "idle")]
    public void Idle_connections_may_keep_half(int idleBytes, string expected)
    {
        Client("idle", forRequest: 0).AddFixed(idleBytes);
        Client("busy", forRequest: 3500);
        _budget.ShedToTarget();
        Assert.Equal([expected], _shed);
    }

    [Fact]
    public void Input_is_held_until_no_request_is_waiting()
    {
        var account = Client("any", forRequest: 100);
        account.AddInput(4096);
        account.NoteResponse();
        Assert.Equal(100 + (2 * 4096), _budget.HeldBytes);
        account.AddForRequest(-100);
        account.NoteResponse();
        Assert.Equal(0, _budget.HeldBytes);
    }

    [Fact]
    public void A_closed_connection_holds_nothing_whatever_comes_late()
    {
        var account = Client("any", forRequest: 100);
        account.Close();
        account.AddFixed(50);
        account.AddForRequest(-100);
        Assert.Equal(0, _budget.HeldBytes);
    }

    [Fact]
    public void Heads_that_are_never_answered_cannot_wrap_the_count()
    {
        var budget = new ClientBudget(long.MaxValue / 2, new Log(NullLogger.Instance, TimeProvider.System));
        var account = new ClientAccount(budget, new DefaultConnectionContext());
        for (var i = 0; i < 30_000; i++)
            account.AddHeader(100_000);
        Assert.InRange(budget.HeldBytes, 1 << 20, 32 << 20);
    }

    private ClientAccount Client(string name, int forRequest)
    {
        var account = new ClientAccount(_budget, new Connection(() => _shed.Add(name)));
        account.AddForRequest(forRequest);
        return account;
    }

    private sealed class Connection(Action onAbort) : DefaultConnectionContext
    {
        public override void Abort(ConnectionAbortedException abortReason) => onAbort();
    }
}
