using System.Collections.Immutable;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Order;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using BenchmarkDotNet.Toolchains.NativeAot;
using FastGeo.Bench;
using FastGeo.Mmdb;

var brief = args.Contains("--brief");
var wanted = args.Where(argument => argument != "--brief").DefaultIfEmpty("").ToArray();

// MaxMind.GeoIP2 refuses to look up a city in any other file.
using var database = MmdbReader.Open(Database, MmdbMode.MapOnly);
var isCityFile = database.Metadata.DatabaseType.Contains("City");

// The instruction set is the published binary's, not this machine's.
var native = NativeAotToolchain
    .CreateBuilder()
    .UseNuGet()
    .IlcInstructionSet("x86-64")
    .RootAllApplicationAssemblies(false)
    .TargetFrameworkMoniker("net10.0")
    .ToToolchain();
var job = Job
    .Default.WithInvocationCount(1)
    .WithUnrollFactor(1)
    .WithEvaluateOverhead(false)
    .WithWarmupCount(brief ? 0 : 2)
    .WithIterationCount(brief ? 1 : 5)
    .WithToolchain(brief ? InProcessNoEmitToolchain.Instance : native)
    .WithMsBuildArguments("-p:ValidateExecutableReferencesMatchSelfContained=false", "-p:RunAnalyzers=false");
var rounds = Enumerable
    .Range(1, brief ? 1 : 3)
    .Select(round => job.WithEnvironmentVariable("ROUND", $"{round}").WithId($"round {round}"));
var config = ManualConfig
    .Create(DefaultConfig.Instance)
    .AddJob([.. rounds])
    .AddDiagnoser(MemoryDiagnoser.Default)
    .AddFilter(new SimpleFilter(each => wanted.Any(Ratios.NameOf(each).Contains)))
    .AddFilter(
        new SimpleFilter(each =>
            isCityFile || each.Descriptor.WorkloadMethod.Name != nameof(RecordBenchmarks.EngineGeoIP2)
        )
    )
    .WithOrderer(new ByRound())
    .WithBuildTimeout(TimeSpan.FromMinutes(15))
    .WithArtifactsPath(Path.Join(Folder, "benchmarks"));

var reports = BenchmarkRunner
    .Run(
        [typeof(ReaderBenchmarks), typeof(RecordBenchmarks), typeof(SummaryBenchmarks), typeof(RequestBenchmarks)],
        config
    )
    .SelectMany(summary => summary.Reports)
    .ToList();
if (reports.Count == 0 || reports.Any(report => !report.Success || report.ResultStatistics is null))
    return 1;
Ratios.Print(reports);
return 0;

/// <summary>
/// Runs all of a class once before any of it runs again, so that both sides of a ratio meet the same machine.
/// </summary>
internal sealed class ByRound : DefaultOrderer
{
    public override IEnumerable<BenchmarkCase> GetExecutionOrder(
        ImmutableArray<BenchmarkCase> benchmarkCases,
        IEnumerable<BenchmarkLogicalGroupRule>? order = null
    ) =>
        benchmarkCases
            .OrderBy(each => each.Job.Id)
            .ThenBy(each => each.Parameters.DisplayInfo)
            .ThenBy(each => each.Descriptor.MethodIndex);
}
