using FastGeo.Mmdb.Data;

namespace FastGeo.Mmdb;

/// <summary>Many paths, prepared so that one pass over a value finds them all. Safe to share between threads.</summary>
public sealed class MmdbPathSet
{
    private readonly PathNode _root;

    /// <summary>Prepares the paths. Duplicates are allowed, and one path may be a prefix of another.</summary>
    public MmdbPathSet(IEnumerable<MmdbPath> paths)
    {
        var numbered = paths.Select((path, index) => (path.Steps.AsMemory(), index)).ToList();
        _root = new(numbered);
        Count = numbered.Count;
    }

    /// <summary>The number of paths.</summary>
    public int Count { get; }

    /// <summary>Finds where each path leads, without allocating.</summary>
    /// <param name="value">Where the paths start.</param>
    /// <param name="offsets">
    /// Receives one entry for each path, in order: the value's offset for <see cref="MmdbReader.ValueAt"/>, or -1 if
    /// the path is not found.
    /// </param>
    public void Find(MmdbValue value, Span<long> offsets)
    {
        offsets[..Count].Fill(-1);
        if (!value.Exists)
            return;
        value.Data!.Prefetch(value.Position, lines: 3);
        _root.Visit(value.Data, value.Position, offsets);
    }
}
