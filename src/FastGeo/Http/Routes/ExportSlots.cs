using System.Diagnostics.CodeAnalysis;
using FastGeo.Http.Dispatch;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>Limits how many exports run at once. An export that cannot get a slot in time is rejected.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim needs disposing only if its wait handle is used."
)]
internal sealed class ExportSlots(int count)
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim _free = new(count);

    public async Task RunAsync(HttpContext context, Exchange exchange, Func<Task> work)
    {
        var hasSlot = await _free.WaitAsync(MaxWait, context.RequestAborted);
        if (!hasSlot)
        {
            exchange.FailAsBusy($"{count} exports are already running. Try again shortly.");
            return;
        }

        try
        {
            await work();
        }
        finally
        {
            _free.Release();
        }
    }
}
