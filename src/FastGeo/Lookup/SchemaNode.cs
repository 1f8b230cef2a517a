using System.Text;

namespace FastGeo.Lookup;

/// <summary>The paths of all schemas as one tree, so that a single pass over a record serves them all.</summary>
internal sealed class SchemaNode
{
    public const int MaxKeyLength = 63;

    private readonly byte[] _key;

    // By the length of their keys, which leaves at most a few to compare.
    private readonly SchemaNode[][] _children;

    private SchemaNode(string key, List<(string[] Steps, int Rule)> paths)
    {
        _key = Encoding.UTF8.GetBytes(key);
        Rules = [.. paths.Where(path => path.Steps.Length == 0).Select(path => path.Rule)];
        var children = paths.Where(path => path.Steps.Length > 0)
            .GroupBy(path => path.Steps[0], (step, group) => new SchemaNode(step, [.. group.Select(path => (path.Steps[1..], path.Rule))]))
            .ToList();
        ChildCount = children.Count;
        _children = [.. Enumerable.Range(0, children.Count == 0 ? 0 : children.Max(child => child._key.Length) + 1)
            .Select(length => children.Where(child => child._key.Length == length).ToArray())];
    }

    public static SchemaNode Root { get; } = new("", [.. Schemas.Rules.Select((rule, index) => (rule.Path.Split('.'), index))]);

    /// <summary>The rules that end here, as indexes into <see cref="Schemas.Rules"/>.</summary>
    public int[] Rules { get; }

    public int ChildCount { get; }

    public SchemaNode? Child(ReadOnlySpan<byte> key)
    {
        foreach (var child in key.Length < _children.Length ? _children[key.Length] : [])
        {
            if (key.SequenceEqual(child._key))
                return child;
        }

        return null;
    }
}
