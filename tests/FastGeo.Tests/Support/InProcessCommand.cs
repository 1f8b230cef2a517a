using System.Collections.Concurrent;
using System.IO.Pipelines;
using System.Runtime.InteropServices;
using FastGeo.Background;
using FastGeo.Cli;
using FastGeo.Platform;

namespace FastGeo.Tests.Support;

/// <summary>
/// A <c>fastgeo</c> command that runs inside the test process, with its own variables, streams and signals. Starting
/// the runtime for each command would take most of the tests' time.
/// </summary>
internal sealed class InProcessCommand : Running
{
    // A server drains its clients, and a test may have left one that never finishes.
    private static readonly TimeSpan DisposeTimeout = TimeSpan.FromSeconds(3);

    private readonly Pipe _input = new();
    private readonly Context _context;
    private readonly Task<int> _exit;

    public InProcessCommand(string[] arguments, Dictionary<string, string> variables)
    {
        Input = _input.Writer.AsStream();
        _context = new(variables, _input.Reader.AsStream(), OutCapture, ErrorCapture);
        _exit = BackgroundJobs.RunOnNewThread(() =>
        {
            ProcessContext.Current = _context;
            return CommandLine.RunAsync(arguments).GetAwaiter().GetResult();
        });
    }

    public override bool HasExited => _exit.IsCompleted;

    protected override Stream Input { get; }

    public override void Signal(string name) => _context.Raise(Enum.Parse<PosixSignal>($"SIG{name}"));

    public override Outcome Finish()
    {
        _input.Writer.Complete();
        Assert.True(_exit.Wait(FinishTimeout), $"The command did not end. {Error}");
        return new(_exit.Result, Out, Error);
    }

    public override void Dispose()
    {
        _input.Writer.Complete();
        if (!HasExited)
            _context.Raise(PosixSignal.SIGTERM);
        _ = _exit.Wait(DisposeTimeout);
    }

    private sealed class Context(Dictionary<string, string> variables, Stream input, Stream output, Stream error)
        : ProcessContext
    {
        private readonly ConcurrentDictionary<PosixSignal, Action<PosixSignalContext>> _handlers = [];

        public override StandardStream Output { get; } = new(descriptor: null, () => output);

        public override StandardStream Error { get; } = new(descriptor: null, () => error);

        public override TextWriter ErrorText => new StreamWriter(error) { AutoFlush = true };

        public override Stream OpenInput() => input;

        public override string? Variable(string name) => variables.GetValueOrDefault(name);

        public override IDisposable OnSignal(PosixSignal signal, Action<PosixSignalContext> handler)
        {
            _handlers[signal] = handler;
            return Stream.Null;
        }

        public void Raise(PosixSignal signal) => _handlers.GetValueOrDefault(signal)?.Invoke(new(signal));
    }
}
