using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace FastGeo.Bench;

/// <summary>
/// Prints each benchmark beside its peer. A ratio is taken within a round, and shown with its spread over the rounds.
/// </summary>
internal static class Ratios
{
    private static readonly Dictionary<string, string> Peers = new()
    {
        ["Walk"] = "WalkLibMaxMindDb",
        ["CountryCode"] = "CountryCodeLibMaxMindDb",
        ["CountryCodeBound"] = "CountryCodeMaxMindDb",
        ["Typed"] = "TypedMaxMindDb",
        ["TypedCached"] = "TypedMaxMindDb",
        ["TypedByReflection"] = "TypedMaxMindDb",
        ["CityResponse"] = "CityResponseMaxMindDb",
        ["Engine"] = "EngineGeoIP2",
        ["Networks"] = "NetworksMaxMindDb",
        ["Parse"] = "ParseIPAddress",
        ["Warm"] = "LibMaxMindDb",
        ["Cold"] = "LibMaxMindDb",
        ["SmallCache"] = "LibMaxMindDb",
        ["WarmAllThreads"] = "Warm",
        ["WarmWithAsn"] = "Warm",
        ["Csv"] = "CsvSep",
        ["Head"] = "HeadKestrel",
        ["TokenAmong100000"] = "TokenAlone",
        ["EachOf100000Tokens"] = "TokenAlone",
    };

    public static string NameOf(BenchmarkCase each) =>
        $"{each.Descriptor.Type.Name}.{each.Descriptor.WorkloadMethod.Name} {FamilyOf(each)}";

    public static void Print(List<BenchmarkReport> reports)
    {
        Console.WriteLine(
            "\n| benchmark | ns an item | bytes an item | against | times faster |\n| --- | --- | --- | --- | --- |"
        );
        foreach (var rounds in reports.GroupBy(report => NameOf(report.BenchmarkCase)))
        {
            var peer = Peers.GetValueOrDefault(rounds.First().BenchmarkCase.Descriptor.WorkloadMethod.Name);
            var ratios = (
                from ours in rounds
                from theirs in reports
                where
                    theirs.BenchmarkCase.Descriptor.WorkloadMethod.Name == peer
                    && theirs.BenchmarkCase.Job.Id == ours.BenchmarkCase.Job.Id
                    && FamilyOf(theirs.BenchmarkCase) == FamilyOf(ours.BenchmarkCase)
                select theirs.ResultStatistics!.Median / ours.ResultStatistics!.Median
            ).ToList();
            var bytes = rounds.Max(report => report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase));
            var nanoseconds = Spread(rounds.Select(report => report.ResultStatistics!.Median), "0.#");
            var timesFaster = ratios.Count > 0 ? Spread(ratios) : "";
            Console.WriteLine($"| {rounds.Key} | {nanoseconds} | {bytes} | {peer} | {timesFaster} |");
        }
    }

    private static string FamilyOf(BenchmarkCase each) =>
        each.Parameters.Count > 0 ? $"IPv{each.Parameters[0].Value}" : "";
}
