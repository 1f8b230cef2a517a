namespace FastGeo.Load;

/// <summary>Draws CPU a request as bars, one panel above another, all on one scale.</summary>
internal static class Chart
{
    private const int Width = 720,
        Left = 190,
        BarRoom = 460,
        Line = 24;

    public static IEnumerable<string> Draw(
        IReadOnlyList<(string Title, List<(string Name, double Microseconds)> Bars)> panels
    )
    {
        var height = 16 + panels.Sum(panel => (panel.Bars.Count + 2) * Line);
        var scale = BarRoom / panels.Max(panel => panel.Bars.Max(bar => bar.Microseconds));
        yield return $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {height}" width="{Width}" font-family="sans-serif" font-size="14" fill="#152224">""";
        yield return $"""<rect width="{Width}" height="{height}" rx="8" fill="#fff"/>""";
        var y = 8;
        foreach (var (title, bars) in panels)
        {
            yield return $"""<text x="16" y="{y += Line}" font-weight="bold">{title}: server CPU a request, less is better</text>""";
            foreach (var (name, microseconds) in bars.OrderBy(bar => bar.Microseconds))
            {
                y += Line;
                yield return $"""<text x="{Left - 10}" y="{y}" text-anchor="end">{(name == Contender.Floor ? "C loop, no lookup" : name)}</text>"""
                    + $"""<rect x="{Left}" y="{y - 14}" width="{scale * microseconds:0}" height="18" rx="3" fill="{(name == Contender.FastGeo ? "#0a7560" : "#b4c2c3")}"/>"""
                    + $"""<text x="{Left + (scale * microseconds) + 6:0}" y="{y}">{microseconds:0.0} µs</text>""";
            }

            y += Line;
        }

        yield return "</svg>";
    }
}
