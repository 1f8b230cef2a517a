using FastGeo.Load;

var rig = new Rig(Brief: args.Contains("--brief"), IPv4());
Dictionary<string, Action<Rig>> parts = new()
{
    ["clients"] = Clients.CompareKinds,
    ["posts"] = Clients.CompareLists,
    ["throughput"] = Throughput.Run,
    ["latency"] = Latency.Compare,
    ["background"] = Background.Run,
    ["scenarios"] = Latency.RunScenarios,
    ["batch"] = Commands.Batch,
    ["start"] = Commands.Start,
    ["enrich"] = Enrichment.Files,
    ["single"] = Enrichment.Single,
    ["build"] = OwnData.Build,
    ["override"] = OwnData.Override,
    ["lists"] = NetworkLists.Run,
    ["check"] = Policies.Check,
    ["deny"] = Policies.Deny,
    ["dry-run"] = Policies.Enrich,
    ["networks"] = Policies.Networks,
    ["diff"] = Policies.Diff,
    ["growth"] = Growth.Run,
    ["variants"] = Variants.Run,
    ["walk"] = Commands.Walk,
};
var wanted = args.Except(["--brief"]).ToList();
if (wanted.Except(parts.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"\"{unknown}\" is neither a file nor one of: {string.Join(", ", parts.Keys)}.");
    return 2;
}

foreach (var (name, run) in parts.Where(part => wanted.Count == 0 || wanted.Contains(part.Key)))
{
    Console.WriteLine($"\n## {name}\n");
    run(rig);
}

return 0;
