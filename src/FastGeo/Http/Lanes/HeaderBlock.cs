using System.Text;
using Microsoft.AspNetCore.Http;

namespace FastGeo.Http.Lanes;

/// <summary>
/// A reply's header lines, converted to the strings that Kestrel needs. Each thread caches its latest block, since most
/// replies have the same headers as the previous one.
/// </summary>
internal sealed class HeaderBlock
{
    [ThreadStatic]
    private static HeaderBlock? t_latest;

    private readonly byte[] _lines;
    private readonly List<(string Name, string Value)> _headers = [];

    private HeaderBlock(ReadOnlySpan<byte> lines)
    {
        _lines = lines.ToArray();
        foreach (var range in lines.Split("\r\n"u8))
        {
            var line = lines[range];
            var colon = line.IndexOf((byte)':');
            if (colon > 0)
                _headers.Add((Encoding.ASCII.GetString(line[..colon]), Encoding.ASCII.GetString(line[(colon + 2)..])));
        }
    }

    public static void Copy(ReadOnlySpan<byte> lines, IHeaderDictionary headers)
    {
        if (t_latest is null || !lines.SequenceEqual(t_latest._lines))
            t_latest = new(lines);
        foreach (var (name, value) in t_latest._headers)
            headers.Append(name, value);
    }
}
