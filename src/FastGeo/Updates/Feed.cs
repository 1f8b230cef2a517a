namespace FastGeo.Updates;

/// <summary>A place from which one database file is kept up to date.</summary>
internal abstract class Feed(string folder, string name)
{
    public string Name => name;

    public string Path { get; } = System.IO.Path.Join(folder, name + ".mmdb");

    /// <summary>
    /// Installs a newer file if there is one, and says whether there was. It may note validators in the state.
    /// </summary>
    public abstract bool Update(FeedState state);
}
