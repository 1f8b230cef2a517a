using System.Text;
using FastGeo.Http.Messages;

namespace FastGeo.Http.Dispatch;

/// <summary>A route's template, such as <c>/v1/lookup/{ip}/{field}</c>, parsed for matching paths.</summary>
internal sealed class PathPattern
{
    private readonly byte[] _prefix;
    private readonly (Placeholder Placeholder, byte[] TextAfter)[] _parts;

    public PathPattern(string template)
    {
        // The pieces alternate between literal text and placeholder names, with literal text first and last.
        var pieces = template.Split('{', '}');
        _prefix = Encoding.ASCII.GetBytes(pieces[0]);
        _parts = [.. pieces.Skip(1).Chunk(2).Select(pair => (KindOf(pair[0]), Encoding.ASCII.GetBytes(pair[1])))];
    }

    private enum Placeholder
    {
        Ip,
        Field,
        Name,
    }

    /// <summary>
    /// Matches a path and extracts its placeholder values, still percent-encoded. A placeholder at the end of the
    /// template captures the rest of the path, so that the handler can explain what is wrong with <c>1.2.3.0/24</c>.
    /// </summary>
    public bool TryMatch(ReadOnlySpan<byte> path, out PathValues values)
    {
        values = default;
        if (!path.StartsWith(_prefix))
            return false;

        var rest = path[_prefix.Length..];
        foreach (var (placeholder, textAfter) in _parts)
        {
            var length = textAfter.Length == 0 ? rest.Length : rest.IndexOf((byte)'/');
            if (length < 0 || !rest[length..].StartsWith(textAfter))
                return false;

            if (placeholder == Placeholder.Ip)
                values.Ip = rest[..length];
            else if (placeholder == Placeholder.Field)
                values.Field = rest[..length];
            else
                values.Name = rest[..length];
            rest = rest[(length + textAfter.Length)..];
        }

        return rest.IsEmpty;
    }

    private static Placeholder KindOf(string name) =>
        name switch
        {
            "ip" => Placeholder.Ip,
            "field" => Placeholder.Field,
            _ => Placeholder.Name,
        };
}
