using System.Diagnostics;
using System.Text;

namespace FastGeo.Tests.Support;

internal sealed record Outcome(int Exit, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Standard output, once the command is known to have succeeded.</summary>
    public string Ok => Exit == 0 ? Out.Trim() : throw new InvalidOperationException($"Exit {Exit}: {Error}{Out}");
}

/// <summary>A command that a test started, with its output so far. Disposing it ends it.</summary>
internal abstract class Running : IDisposable
{
    protected static readonly TimeSpan FinishTimeout = TimeSpan.FromMinutes(3);

    public virtual Process Process =>
        throw new InvalidOperationException("A test that needs a process must call Needs.NativeBinary.");

    public abstract bool HasExited { get; }

    public int Id => Process.Id;

    public string Out => OutCapture.Text;

    public string Error => ErrorCapture.Text;

    public long ResidentMegabytes => Megabytes("VmRSS");

    public long PeakMegabytes => Megabytes("VmHWM");

    protected Capture OutCapture { get; } = new();

    protected Capture ErrorCapture { get; } = new();

    protected abstract Stream Input { get; }

    /// <summary>A value from the process's <c>status</c> file in <c>/proc</c>.</summary>
    public string Status(string key)
    {
        var line = File.ReadLines($"/proc/{Id}/status").First(line => line.StartsWith(key, StringComparison.Ordinal));
        return line[$"{key}:".Length..].Trim();
    }

    public abstract void Signal(string name);

    public void Type(ReadOnlySpan<byte> input)
    {
        Input.Write(input);
        Input.Flush();
    }

    /// <summary>Closes its input, and waits until it has exited.</summary>
    public abstract Outcome Finish();

    public abstract void Dispose();

    private long Megabytes(string key)
    {
        var kilobytes = Status(key)[..^"kB".Length];
        return long.Parse(kilobytes, null) / 1024;
    }

    /// <summary>Collects output, which another thread may read meanwhile. Disposing it does nothing.</summary>
    protected sealed class Capture : MemoryStream
    {
        private readonly Lock _lock = new();

        public string Text
        {
            get
            {
                lock (_lock)
                    return Encoding.UTF8.GetString(GetBuffer(), 0, (int)Length);
            }
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            lock (_lock)
                base.Write(buffer, offset, count);
        }

        [System.Diagnostics.CodeAnalysis.SuppressMessage(
            "Usage",
            "CA2215",
            Justification = "The product closes its streams after each write."
        )]
        protected override void Dispose(bool disposing) { }
    }
}
