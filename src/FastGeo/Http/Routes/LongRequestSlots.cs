using System.Threading.Channels;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Routes;

/// <summary>
/// Bounds how many requests of one kind hold memory or a core at once. The others wait their turn for a while.
/// </summary>
internal sealed class LongRequestSlots
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    // An asynchronous semaphore that needs no disposing: each item in the channel is a slot that is taken.
    private readonly Channel<bool> _taken = Channel.CreateBounded<bool>(Limits.LongRequests);

    public async Task RunAsync(HttpContext context, Exchange exchange, Func<Task> work)
    {
        using (var waiting = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted))
        {
            waiting.CancelAfter(Patience);
            try
            {
                await _taken.Writer.WriteAsync(true, waiting.Token);
            }
            catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
            {
                exchange.Reply.AddHeader("Retry-After"u8, 1);
                exchange.Fail(Errors.Busy);
                return;
            }
        }

        try
        {
            await work();
        }
        finally
        {
            _taken.Reader.TryRead(out _);
        }
    }
}
