using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using FastGeo.Common;
using FastGeo.Platform;

namespace FastGeo.Serving;

/// <summary>
/// Ends the process when it runs out of memory while serving. Kestrel would swallow the exception, and might then
/// neither answer nor stop. A supervisor can restart only a server that has exited.
/// </summary>
internal static partial class OutOfMemoryExit
{
    private static readonly TimeSpan TimeForMessage = TimeSpan.FromMilliseconds(100);
    private static readonly ManualResetEventSlim RanOut = new();
    private static readonly StandardStream StandardError = ProcessContext.Current.Error;
    private static bool s_hasBegun;

    private static ReadOnlySpan<byte> Message =>
        "fastgeo: The server ran out of memory. Give it more, or lower --cache-mb.\n"u8;

    /// <summary>Prepares all that the exit needs, as nothing can be allocated when it is due.</summary>
    public static void Arm()
    {
        // A thread of its own exits even if standard error is a pipe that nobody reads.
        new Thread(ExitWhenDue) { Name = "out of memory", IsBackground = true }.UnsafeStart();
        AppDomain.CurrentDomain.FirstChanceException += OnException;
    }

    private static void OnException(object? sender, FirstChanceExceptionEventArgs raised)
    {
        // Background work reports a file that is too large, and the server goes on without that file.
        if (raised.Exception is not OutOfMemoryException || Pacer.IsPacing)
            return;

        var hadBegun = Interlocked.Exchange(ref s_hasBegun, true);
        if (!hadBegun)
        {
            RanOut.Set();
            _ = StandardError.TryWrite(Message);
        }

        Thread.Sleep(Timeout.Infinite);
    }

    private static void ExitWhenDue()
    {
        RanOut.Wait();
        Thread.Sleep(TimeForMessage);
        if (OperatingSystem.IsLinux())
            ExitWithoutCleanup(1);
        Environment.FailFast(message: null);
    }

    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void ExitWithoutCleanup(int status);
}
