using System.CommandLine;
using FastGeo.Platform;
using FastGeo.Serving;
using FastGeo.Telemetry;

namespace FastGeo.Cli;

internal static class ServeCommand
{
    private static readonly Switch Check = new(
        "--check",
        "Load and verify everything, and exit 0 or 1. It downloads and writes nothing, and opens no port."
    );

    public static Command Create()
    {
        var command = new Command("serve", "Run the server.");
        foreach (var setting in ServeSettings.All)
            command.Add(setting);
        command.Add(Check);
        command.SetAction((parsed, _) => RunAsync(parsed));
        return command;
    }

    private static void RunCheck(ParseResult parsed)
    {
        try
        {
            var options = ServeSettings.Read(parsed, Output.Logger, TimeProvider.System);
            using (options.Stores)
                ConfigurationCheck.Run(options);
        }
        catch (UsageException error)
        {
            // A wrong setting is one of the things that the check looks for, so its exit status is 1 too.
            throw new FailureException(error.Message, error);
        }
    }

    private static async Task RunAsync(ParseResult parsed)
    {
        if (Check.IsOn(parsed))
        {
            RunCheck(parsed);
            return;
        }

        using var signals = new Signals();

        using var messages = new BackgroundWriter(ProcessContext.Current.Error.WriteLine);
        var logger = new LineLogger(messages, asJson: !ProcessContext.Current.IsErrorTerminal, TimeProvider.System);
        var options = ServeSettings.Read(parsed, logger, TimeProvider.System);
        using (options.Stores)
            await new GeoServer(options).RunAsync(signals);
    }
}
