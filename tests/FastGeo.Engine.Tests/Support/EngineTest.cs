using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace FastGeo.Engine.Tests.Support;

/// <summary>A base for tests of the engine: a folder of their own, a city database, and a record of the log.</summary>
public abstract class EngineTest : IDisposable
{
    protected const string Address = "81.2.69.142";

    protected EngineTest() => City = Folder.Write("city.mmdb", CityNamed("London"));

    protected TempFolder Folder { get; } = new();

    protected string City { get; }

    protected RecordingLogger Log { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static byte[] CityNamed(string name) =>
        new DatabaseWriter()
            .Add(
                "81.2.69.128/26",
                new Map
                {
                    ["city"] = new Map { ["names"] = new Map { ["en"] = name } },
                    ["country"] = new Map
                    {
                        ["iso_code"] = "GB",
                        ["names"] = new Map { ["en"] = "United Kingdom", ["de"] = "Vereinigtes Königreich" },
                    },
                    ["location"] = new Map { ["latitude"] = 51.5142, ["longitude"] = -0.0931 },
                }
            )
            .ToBytes();

    /// <summary>Replaces a file by a rename.</summary>
    protected void Swap(string path, byte[] content)
    {
        var next = Folder.Write("next", content);
        File.SetLastWriteTimeUtc(next, DateTime.UtcNow.AddSeconds(-1));
        File.Move(next, path, overwrite: true);
    }

    protected sealed class RecordingLogger : ILogger
    {
        private readonly ConcurrentQueue<string> _lines = new();

        /// <summary>A line for each message: its level, its event's name and its text.</summary>
        public string Text => string.Join('\n', _lines);

        public bool Throws { get; set; }

        public bool IsEnabled(LogLevel logLevel) => true;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            _lines.Enqueue($"{logLevel} {eventId.Name}: {formatter(state, exception)}");
            if (Throws)
                throw new InvalidOperationException("The logger is broken.");
        }
    }
}
