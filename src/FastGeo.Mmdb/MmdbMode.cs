namespace FastGeo.Mmdb;

/// <summary>How a reader accesses its file. Compressed files and pipes are always read into a snapshot.</summary>
public enum MmdbMode
{
    /// <summary>
    /// Maps the file. Opening is quick and processes share the pages, but truncating the file or overwriting it in
    /// place can kill the process. Replace it by renaming.
    /// </summary>
    Map,

    /// <summary>
    /// Copies the file into private memory and closes it. Later changes to the file do not affect the reader.
    /// </summary>
    Snapshot,

    /// <summary>
    /// Makes a positional read for each access, with no mapping. By far the slowest mode, but uses the least memory.
    /// </summary>
    File,

    /// <summary>
    /// <see cref="Snapshot"/> up to 1 GiB, <see cref="Map"/> above that, and <see cref="File"/> where mapping fails.
    /// </summary>
    Auto,

    /// <summary>
    /// Like <see cref="Map"/>, but without building the tables that speed up lookups, so opening reads very little of
    /// the file. Suits a program that makes a few lookups and exits.
    /// </summary>
    MapOnly,
}
