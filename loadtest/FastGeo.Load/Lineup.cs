namespace FastGeo.Load;

/// <summary>
/// Servers that are measured in turn, each ready to answer. If one fails to start, those before it are stopped.
/// </summary>
internal sealed class Lineup : List<Contender>, IDisposable
{
    public Lineup(IEnumerable<Contender> starting)
    {
        try
        {
            foreach (var server in starting)
            {
                Add(server);
                server.Ready();
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Other builds of FastGeo to measure beside the rig's, such as the last release.</summary>
    public static string[] OtherBuilds =>
        Environment.GetEnvironmentVariable("FASTGEO_OTHER_BUILDS")?.Split(':', StringSplitOptions.RemoveEmptyEntries)
        ?? [];

    /// <summary>The rig's FastGeo, and then the other builds.</summary>
    public static Lineup OfBuilds(bool withTls)
    {
        return new(OtherBuilds.Prepend(Rig.Binary).Select(Start));

        Contender Start(string binary, int index) =>
            new(Contender.FastGeo, launch: [binary], withTls: withTls)
            {
                Label = index == 0 ? Contender.FastGeo : binary,
            };
    }

    public void Dispose() => ForEach(server => server.Dispose());
}
