using System.CommandLine;
using FastGeo.Platform;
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
        using var signals = new Signals();

        using var messages = new BackgroundWriter(ProcessContext.Current.Error.WriteLine);
        var logger = new LineLogger(messages, asJson: !ProcessContext.Current.IsErrorTerminal, TimeProvider.System);
        var options = ServeSettings.Read(parsed, logger, TimeProvider.System);
        using (options.Stores)
            await new GeoServer(options).RunAsync(signals);
    }
}
