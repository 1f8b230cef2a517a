namespace FastGeo.Load;

/// <summary>Draws CPU a request as a pair of bars for each kind of client, all on one scale.</summary>
internal static class Chart
{
    private const int Width = 720;
    private const int BarsLeft = 190;
    private const int BarRoom = 330;
    private const int BarHeight = 16;
    private const int PanelHeight = 46;
    private const int TitleHeight = 64;
    private const string OurColour = "#0a7560";
    private const string PeerColour = "#b4c2c3";

    public static IEnumerable<string> Draw(IReadOnlyList<Panel> panels)
    {
        var height = TitleHeight + (panels.Count * PanelHeight);
        var scale = BarRoom / panels.Max(panel => Math.Max(panel.Ours, panel.Nginx));
        yield return $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {height}" width="{Width}" """
            + """font-family="sans-serif" font-size="14" fill="#152224">""";
        yield return $"""<rect width="{Width}" height="{height}" rx="8" fill="#fff"/>""";
        yield return """<text x="16" y="26" font-weight="bold">Server CPU a request: less is better</text>""";
        yield return Bar(BarsLeft, 36, BarHeight, OurColour, Contender.FastGeo);
        yield return Bar(BarsLeft + 110, 36, BarHeight, PeerColour, Contender.Nginx);

        foreach (var (index, panel) in panels.Index())
        {
            var top = TitleHeight + (index * PanelHeight);
            var middle = top + BarHeight + 6;
            yield return $"""<text x="{BarsLeft - 10}" y="{middle}" text-anchor="end">{panel.Client}</text>""";
            yield return Bar(BarsLeft, top, scale * panel.Ours, OurColour, $"{panel.Ours:0.0} µs");
            yield return Bar(BarsLeft, top + BarHeight + 2, scale * panel.Nginx, PeerColour, $"{panel.Nginx:0.0} µs");
            yield return $"""<text x="{Width - 16}" y="{middle}" text-anchor="end">{Verdict(panel.Advantage)}</text>""";
        }

        yield return "</svg>";
    }

    private static string Verdict(double advantage) =>
        advantage >= 1 ? $"{advantage:0.0#} times less" : $"{1 / advantage:0.0#} times more";

    private static string Bar(int left, int top, double length, string colour, string label) =>
        $"""<rect x="{left}" y="{top}" width="{length:0}" height="{BarHeight}" rx="3" fill="{colour}"/>"""
        + $"""<text x="{left + length + 6:0}" y="{top + BarHeight - 3}">{label}</text>""";

    /// <summary>Microseconds a request, and the median of the rounds' ratios of nginx's to ours.</summary>
    internal sealed record Panel(string Client, double Ours, double Nginx, double Advantage);
}
