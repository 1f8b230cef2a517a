using FastGeo.Cli;

AppDomain.CurrentDomain.UnhandledException += (_, raised) =>
    Environment.Exit(CommandLine.Report((Exception)raised.ExceptionObject));

return await CommandLine.RunAsync(args);
