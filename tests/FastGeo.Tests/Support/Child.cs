using System.Diagnostics;
using System.Text;

namespace FastGeo.Tests.Support;

/// <summary>A process that a test started.</summary>
internal sealed class Child : Running
{
    private readonly Thread[] _readers;

    public Child(IEnumerable<string> command, IEnumerable<(string Name, string Value)>? environment = null)
    {
        var start = new ProcessStartInfo(command.First(), command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        foreach (var inherited in start.Environment.Keys.Where(WouldSteerTheProduct).ToList())
            start.Environment.Remove(inherited);

        // A test's process is gone too soon for recompiling its hot methods to pay.
        start.Environment["DOTNET_TC_CallCounting"] = "0";
        foreach (var (name, value) in environment ?? [])
            start.Environment[name] = value;
        Process = Process.Start(start)!;
        _readers = [Collect(Process.StandardOutput, OutCapture), Collect(Process.StandardError, ErrorCapture)];
    }

    /// <summary>
    /// The published binary if <c>FASTGEO_BINARY</c> names one, and otherwise the build beside the tests.
    /// </summary>
    public static string[] FastGeo =>
        Environment.GetEnvironmentVariable("FASTGEO_BINARY") is { } native
            ? [native]
            :
            [
                Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
                Path.Join(AppContext.BaseDirectory, "fastgeo.dll"),
            ];

    public static bool IsNative => FastGeo.Length == 1;

    public override Process Process { get; }

    public override bool HasExited => Process.HasExited;

    protected override Stream Input => Process.StandardInput.BaseStream;

    public static Outcome Run(params string[] command)
    {
        using var child = new Child(command);
        return child.Finish();
    }

    public override void Signal(string name) => _ = Run("sh", "-c", $"kill -{name} {Process.Id}").Ok;

    public override Outcome Finish() => Finish(FinishTimeout);

    public Outcome Finish(TimeSpan timeout)
    {
        Process.StandardInput.Close();
        Assert.True(Process.WaitForExit(timeout), $"The process did not end. {Error}");
        Array.ForEach(_readers, reader => reader.Join());
        return new(Process.ExitCode, Out, Error);
    }

    public override void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        Array.ForEach(_readers, reader => reader.Join());
        Process.Dispose();
    }

    private static bool WouldSteerTheProduct(string variable) =>
        variable.StartsWith("FASTGEO_", StringComparison.Ordinal)
        || variable.StartsWith("GEOIPUPDATE_", StringComparison.Ordinal)
        || variable.EndsWith("_PROXY", StringComparison.OrdinalIgnoreCase);

    private static Thread Collect(StreamReader source, Stream capture)
    {
        var thread = new Thread(() => source.BaseStream.CopyTo(capture));
        thread.Start();
        return thread;
    }
}
