namespace FastGeo.Load;

/// <summary>Servers that are measured in turn, each ready to answer. If one fails to start, those before it are stopped.</summary>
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

    public void Dispose() => ForEach(server => server.Dispose());
}
