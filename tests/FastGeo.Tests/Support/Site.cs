namespace FastGeo.Tests.Support;

/// <summary>
/// A base for tests that run the product: a folder of their own, with a data folder, tokens and two databases.
/// </summary>
public abstract class Site : IDisposable
{
    internal const string Admin = "admin-token-0123456789abcdef";
    internal const string Reader = "reader-token-0123456789abcdef";

    private readonly List<IDisposable> _started = [];

    protected Site()
    {
        Tokens = Folder.Write("data/tokens.txt", $"{Admin} user=root scopes=admin\n{Reader} user=alice\n");
        City = Fixtures.City().Save(Folder["city.mmdb"]);
        Asn = Fixtures.Asn().Save(Folder["asn.mmdb"]);
    }

    internal TempFolder Folder { get; } = new();

    internal string Tokens { get; }

    internal string City { get; }

    internal string Asn { get; }

    internal Dictionary<string, string> Variables { get; } = [];

    /// <summary>A command that the product is started through, such as one that sets a limit.</summary>
    internal string[] Launcher { get; set; } = [];

    public void Dispose()
    {
        foreach (var started in Enumerable.Reverse(_started))
            started.Dispose();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal T Own<T>(T started)
        where T : IDisposable
    {
        lock (_started)
            _started.Add(started);
        return started;
    }

    /// <summary>
    /// Starts the product: the published binary if there is one, and otherwise in this process wherever that will do.
    /// </summary>
    internal Running Start(params string[] arguments)
    {
        var needsProcess = Child.IsNative || Launcher.Length > 0 || Variables.Keys.Any(IsForRuntime);
        return needsProcess
            ? StartOther([.. Launcher, .. Child.FastGeo, .. arguments])
            : Own(new InProcessCommand(arguments, AllVariables()));
    }

    /// <summary>Starts any program, with the variables that the product would get.</summary>
    internal Child StartOther(params string[] command) =>
        Own(new Child(command, AllVariables().Select(each => (each.Key, each.Value))));

    internal Outcome Run(params string[] arguments) => Start(arguments).Finish();

    /// <summary>Starts a server with exactly these options, on a free port.</summary>
    internal Server ServeWith(params string[] options) =>
        new(Start(["serve", "--listen", "http://127.0.0.1:0", .. options]));

    /// <summary>Starts a server on the two fixture databases.</summary>
    internal Server Serve(params string[] options) => ServeWith(["--db", City, "--db", Asn, .. options]);

    /// <summary>The same, with an <c>https://</c> listener beside the plain one.</summary>
    internal Server ServeWithTls(params string[] options) => Serve([.. Fixtures.Tls(Folder, port: 0), .. options]);

    internal void AddToken(string line) => File.AppendAllText(Tokens, line + "\n");

    /// <summary>Replaces a file by a rename.</summary>
    internal void Swap(string path, byte[] content)
    {
        var draft = Folder.Write("draft", content);
        File.SetLastWriteTimeUtc(draft, DateTime.UtcNow.AddSeconds(-1));
        File.Move(draft, path, overwrite: true);
    }

    private static bool IsForRuntime(string variable) => variable.Split('_')[0] is "DOTNET" or "HTTPS" or "SSL";

    private Dictionary<string, string> AllVariables()
    {
        Dictionary<string, string> variables = new(Variables);
        variables.TryAdd("FASTGEO_DATA_DIR", Folder["data"]);
        return variables;
    }
}
