using System.Net;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb;

namespace FastGeo.Engine.Tests;

/// <summary>These count what the whole process holds, so no other test runs beside them.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(GuestTests))]
public sealed class GuestTests : EngineTest
{
    private static readonly string[] JobNames = ["database", "policy_fields", "update"];

    [Theory]
    [InlineData(MmdbMode.Auto)]
    [InlineData(MmdbMode.Map)]
    public async Task Disposing_during_a_download_leaves_no_thread_timer_handle_or_memory(MmdbMode mode)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads /proc.");
        using var publisher = new Publisher();
        Folder.Write("data/vendor.mmdb", CityNamed("Leeds"));
        var timers = Timer.ActiveCount;
        var geo = await GeoEngine.OpenAsync(
            new()
            {
                DatabaseUrls = { publisher.Url },
                DataDirectory = Folder["data"],
                DatabaseMode = mode,
                PolicyFile = Folder.Write("policies.txt", "[shop]\ndefault deny"),
            }
        );
        var record = geo.Lookup(Address);
        var database = DatabaseOf(geo);
        using var download = await publisher.AnswerAsync(CityNamed("York"), bytesSent: 100);
        Wait.Until(
            () => OpenFiles().Any(file => file.EndsWith(".download", StringComparison.Ordinal)),
            "the download is being saved"
        );
        Assert.Equal(JobNames, JobThreads());

        await geo.DisposeAsync();
        await geo.DisposeAsync();

        Assert.Empty(OpenFiles());
        Assert.InRange(Timer.ActiveCount, 0, timers);
        Assert.True(
            download.Poll(TimeSpan.FromSeconds(10), System.Net.Sockets.SelectMode.SelectRead),
            "The connection is still open."
        );
        Wait.Until(() => JobThreads().Count == 0, "the kernel has reaped the threads", seconds: 5);
        Wait.Until(() => IsCollected(database), "the database is collected");
        Assert.DoesNotContain(Folder.Path, File.ReadAllText("/proc/self/maps"));
        Assert.Equal("Leeds", record?.City);
        Assert.Throws<ObjectDisposedException>(() => geo.Lookup(Address));
    }

    [Fact]
    public async Task It_writes_nothing_to_the_console_and_reads_no_variables()
    {
        var (output, error) = (Console.Out, Console.Error);
        using var console = new StringWriter();
        Console.SetOut(console);
        Console.SetError(console);
        Environment.SetEnvironmentVariable("GEOIPUPDATE_DB_DIR", Folder.Path);
        Environment.SetEnvironmentVariable("FASTGEO_DB", City);
        try
        {
            var table = Folder.Write("own.csv", "network,site\n10.0.0.0/8,lab\nnonsense,x");
            await using var geo = await GeoEngine.OpenAsync(
                new()
                {
                    Overrides = { table },
                    DataDirectory = Folder["data"],
                    Logger = Log,
                }
            );

            Assert.Null(geo.Lookup(Address)!.City);
            Assert.Contains("Warning override_row_skipped", Log.Text);
            Assert.Empty(console.ToString());
        }
        finally
        {
            Console.SetOut(output);
            Console.SetError(error);
            Environment.SetEnvironmentVariable("GEOIPUPDATE_DB_DIR", null);
            Environment.SetEnvironmentVariable("FASTGEO_DB", null);
        }
    }

    [Fact]
    public async Task A_warm_check_allocates_nothing()
    {
        var policies = Folder.Write("policies.txt", "[shop]\nallow country_code=GB\ndefault deny");
        await using var geo = await GeoEngine.OpenAsync(new() { Databases = { City }, PolicyFile = policies });
        var address = IPAddress.Parse(Address);

        Wait.Until(AllocatesNothing, "the code is optimised, and allocates nothing");

        bool AllocatesNothing()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var allowed = 0;
            for (var i = 0; i < 1000; i++)
                allowed += geo.Check("shop", address).IsAllowed ? 1 : 0;
            return allowed == 1000 && GC.GetAllocatedBytesForCurrentThread() == before;
        }
    }

    [Fact]
    public void Its_public_surface_is_small_and_needs_no_ASP_NET()
    {
        var engine = typeof(GeoEngine).Assembly;
        Assert.InRange(engine.GetExportedTypes().Length, 4, 12);
        Assert.DoesNotContain(engine.GetReferencedAssemblies(), name =>
            name.Name!.Contains("AspNetCore") || name.Name == "System.Console"
        );
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference DatabaseOf(GeoEngine geo) =>
        new(geo.Current.Databases.All[0], trackResurrection: true);

    private static bool IsCollected(WeakReference reference)
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        return !reference.IsAlive;
    }

    private static List<string> JobThreads() =>
        [
            .. Directory
                .GetDirectories("/proc/self/task")
                .Select(NameOfThread)
                .Where(JobNames.Contains)
                .Order(StringComparer.Ordinal),
        ];

    private static string NameOfThread(string task)
    {
        try
        {
            return File.ReadAllText($"{task}/comm").Trim();
        }
        catch (IOException)
        {
            return "ended";
        }
    }

    private IEnumerable<string> OpenFiles() =>
        Directory
            .GetFiles("/proc/self/fd")
            .Select(link => new FileInfo(link).LinkTarget ?? "")
            .Where(file => file.StartsWith(Folder.Path, StringComparison.Ordinal));
}
