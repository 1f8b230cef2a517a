using FastGeo.Load;
using NBomber.Contracts;
using NBomber.CSharp;

if (
    args is not [var url, var addressFile, var name]
    || Environment.GetEnvironmentVariable("FASTGEO_TOKEN") is not { } token
    || Plan.All(File.ReadAllLines(addressFile), token, rate: 1000, TimeSpan.FromSeconds(30))
        .FirstOrDefault(each => each.Name == name)
        is not { } plan
)
{
    Console.Error.WriteLine(
        "Usage: FASTGEO_TOKEN=... FastGeo.NBomber URL ADDRESSES.txt steady|ramp|spike|bulk|bad-tokens"
    );
    return 2;
}

using var client = new HttpClient { BaseAddress = new(url) };
var (sent, second) = (0L, TimeSpan.FromSeconds(1));
var scenario = Scenario
    .Create(plan.Name, SendAsync)
    .WithoutWarmUp()
    .WithLoadSimulations(
        plan.Stages.Select(stage =>
                stage.Ramps
                    ? Simulation.RampingInject(stage.Rate, second, stage.Duration)
                    : Simulation.Inject(stage.Rate, second, stage.Duration)
            )
            .ToArray()
    );
var stats = NBomberRunner.RegisterScenarios(scenario).Run();
return stats.AllOkCount > 0 && Plan.Passes(stats.AllFailCount, stats.ScenarioStats[0].Ok.Latency.Percent99) ? 0 : 1;

async Task<IResponse> SendAsync(IScenarioContext _)
{
    var probe = plan.Probes[Interlocked.Increment(ref sent) % plan.Probes.Length];
    using var response = await (
        probe.Body is null
            ? client.GetAsync(probe.Target)
            : client.PostAsync(probe.Target, new StringContent(probe.Body))
    );
    return probe.Accepts((int)response.StatusCode, await response.Content.ReadAsByteArrayAsync())
        ? Response.Ok()
        : Response.Fail();
}
