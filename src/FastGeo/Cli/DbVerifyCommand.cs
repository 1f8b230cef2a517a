using System.CommandLine;
using FastGeo.Databases;
using FastGeo.Mmdb;

namespace FastGeo.Cli;

internal static class DbVerifyCommand
{
    public static Command Create()
    {
        var command = new Command("verify", "Check a whole database, and a sample of it against a second reader.")
        {
            DbCommand.File,
        };
        command.SetAction(parsed => Run(DbCommand.Open(parsed)));
        return command;
    }

    private static void Run(DatabaseFile file)
    {
        using var output = new Output();
        foreach (var (index, (name, reader)) in file.Databases.Index())
        {
            var subject = index == 0 ? file.Path : $"{name} in {file.Path}";
            try
            {
                using var progress = new Progress("verified", counts: false, writesToStdout: false);
                reader.Verify(progress);
            }
            catch (MmdbFormatException error)
            {
                throw DatabaseFile.Failure(subject, error);
            }

            var verdict = ReferenceReaderCheck.On(file.Path, index, reader);
            output.Line($"{subject} is sound: {reader.Metadata.NodeCount} nodes and every record checked. {verdict}");
        }
    }
}
