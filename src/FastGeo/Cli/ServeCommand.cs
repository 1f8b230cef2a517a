using System.CommandLine;
using FastGeo.Serving;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Run the server.");
        foreach (var setting in ServeSettings.All)
            command.Add(setting);
        command.SetAction((parsed, _) => RunAsync(parsed));
        return command;
    }

    private static async Task RunAsync(ParseResult parsed)
    {
        var clock = TimeProvider.System;
        var log = new Log(Console.Error, asJson: Console.IsErrorRedirected, clock);
        var options = ServeSettings.Read(parsed, log);
        using (options.Stores)
            await new GeoServer(options, log, clock).RunAsync();
    }
}
