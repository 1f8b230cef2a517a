using System.Runtime.InteropServices;

namespace FastGeo.Platform;

/// <summary>
/// A command's access to its process: environment variables, standard streams and signals. Tests replace it, so that
/// they can run many commands and servers in one process.
/// </summary>
internal class ProcessContext
{
    private static readonly ProcessContext Real = new();
    private static readonly AsyncLocal<ProcessContext> Replacement = new();

    public static ProcessContext Current
    {
        get => Replacement.Value ?? Real;
        set => Replacement.Value = value;
    }

    /// <summary>Whether the command owns the process, and so may end it or force a garbage collection.</summary>
    public bool OwnsProcess => this == Real;

    public virtual StandardStream Output { get; } = new(descriptor: 1, Console.OpenStandardOutput);

    public virtual StandardStream Error { get; } = new(descriptor: 2, Console.OpenStandardError);

    /// <summary>Standard error, as text in the terminal's encoding.</summary>
    public virtual TextWriter ErrorText => Console.Error;

    public bool IsInputTerminal => OwnsProcess && !Console.IsInputRedirected;

    public bool IsOutputTerminal => OwnsProcess && !Console.IsOutputRedirected;

    public bool IsErrorTerminal => OwnsProcess && !Console.IsErrorRedirected;

    public virtual Stream OpenInput() => Console.OpenStandardInput();

    public virtual string? Variable(string name) => Environment.GetEnvironmentVariable(name);

    public virtual IDisposable OnSignal(PosixSignal signal, Action<PosixSignalContext> handler) =>
        PosixSignalRegistration.Create(signal, handler);
}
