using System.CommandLine;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>Parses the arguments, runs the command, and turns an exception into a message and an exit status.</summary>
internal static class CommandLine
{
    public static RootCommand Root { get; } =
        HelpWithExample.AddTo(
            new("A self-hosted IP geolocation server for MaxMind DB (.mmdb) files.")
            {
                ServeCommand.Create(),
                LookupCommand.Create(),
                EnrichCommand.Create(),
                new Command("db", "Inspect, verify, compare, download and build databases.")
                {
                    DbInfoCommand.Create(),
                    DbGetCommand.Create(),
                    DbNetworksCommand.Create(),
                    DbVerifyCommand.Create(),
                    DbDiffCommand.Create(),
                    DbUpdateCommand.Create(),
                    DbRollbackCommand.Create(),
                    DbBuildCommand.Create(),
                },
                ListsCommand.Create(),
                PolicyCommand.Create(),
                NetworksCommand.Create(),
                TokenCommand.Create(),
                UserCommand.Create(),
                HealthCommand.Create(),
            }
        );

    public static async Task<int> RunAsync(string[] arguments)
    {
        try
        {
            // Response files (@FILE) are disabled, because a user name may start with @.
            var parsed = Root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
                throw Arguments.ErrorFor(parsed);

            // The parser must not handle SIGTERM: the server does its own graceful shutdown, and the other commands can
            // exit at once.
            return await parsed.InvokeAsync(
                new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (OutputClosedException)
        {
            return 0;
        }
        catch (Exception error)
        {
            return Report(error);
        }
    }

    /// <summary>Prints an exception as one line, and returns the exit status.</summary>
    public static int Report(Exception error)
    {
        var message = error switch
        {
            OutOfMemoryException => "There is not enough memory to finish the command.",
            _ when FailureException.IsExpected(error) => error.Message,
            _ => $"An unexpected {error.GetType().Name} stopped the command: {error.Message}",
        };
        ProcessContext.Current.Error.WriteLine($"fastgeo: {message.ReplaceLineEndings(" ")}");
        return error is UsageException ? 2 : 1;
    }
}
