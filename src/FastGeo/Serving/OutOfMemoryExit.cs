using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using FastGeo.Common;
using FastGeo.Platform;

namespace FastGeo.Serving;

/// <summary>
/// Ends the process when it runs out of memory while serving. Kestrel would swallow the exception, and might then
/// neither respond nor stop. A supervisor can restart only a server that has exited.
/// </summary>
internal static partial class OutOfMemoryExit
{
    private static readonly TimeSpan TimeForMessage = TimeSpan.FromMilliseconds(100);
    private static readonly ManualResetEventSlim RanOut = new();
    private static readonly StandardStream StandardError = ProcessContext.Current.Error;
    private static bool s_hasBegun;

    private static ReadOnlySpan<byte> Message =>
        "fastgeo: The server ran out of memory. Give it more, or lower --cache-mb.\n"u8;

    /// <summary>Installs the handler and starts the exit thread now, since nothing can be allocated later.</summary>
    public static void Arm()
    {
        // A separate thread exits the process even if writing the message blocks on a pipe that nobody reads.
        new Thread(ExitWhenDue) { Name = "out of memory", IsBackground = true }.UnsafeStart();
        AppDomain.CurrentDomain.FirstChanceException += OnException;
    }

    private static void OnException(object? sender, FirstChanceExceptionEventArgs raised)
    {
        // Paced work handles the exception itself. For example, a background job reports a file that is too large, and
        // the server continues without that file.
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
