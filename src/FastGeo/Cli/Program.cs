using System.CommandLine;
using FastGeo;
using FastGeo.Cli;
using FastGeo.Files;

var root = new RootCommand("A self-hosted IP geolocation server for MaxMind DB (.mmdb) files.")
{
    ServeCommand.Create(),
    LookupCommand.Create(),
    EnrichCommand.Create(),
    new Command("db", "Inspect, verify, download and build databases.")
    {
        DbInfoCommand.Create(),
        DbGetCommand.Create(),
        DbNetworksCommand.Create(),
        DbVerifyCommand.Create(),
        DbUpdateCommand.Create(),
        DbBuildCommand.Create(),
    },
    PolicyCommand.Create(),
    NetworksCommand.Create(),
    TokenCommand.Create(),
    UserCommand.Create(),
    HealthCommand.Create(),
};

AppDomain.CurrentDomain.UnhandledException += (_, raised) =>
    Environment.Exit(Report((Exception)raised.ExceptionObject));

try
{
    // A leading @ is an ordinary character of a user's name, not a file of more arguments.
    var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
    if (parsed.Errors.Count > 0)
        throw Arguments.MistakeIn(parsed);

    // The server drains on SIGTERM by itself, and the other commands may simply die.
    return await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (OutputClosedException)
{
    return 0;
}
catch (Exception fault)
{
    return Report(fault);
}

// Prints one line, and returns the exit status.
static int Report(Exception fault)
{
    var message = fault switch
    {
        OutOfMemoryException => "There is not enough memory to finish the command.",
        _ when FailureException.IsExpected(fault) => fault.Message,
        _ => $"An unexpected {fault.GetType().Name} stopped the command: {fault.Message}",
    };
    StandardStream.Error.WriteLine($"fastgeo: {message.ReplaceLineEndings(" ")}");
    return fault is UsageException ? 2 : 1;
}
