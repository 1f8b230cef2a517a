using System.Globalization;
using System.Text;
using FastGeo.Enrichment;
using FastGeo.Formatting;

namespace FastGeo.Cli;

/// <summary>Draws counts for a terminal.</summary>
internal static class BarChart
{
    // More bars would scroll the largest ones off the screen.
    private const int MaxBars = 30;
    private const int MaxBarWidth = 40;
    private const int MaxLabelLength = 40;

    // The partial block at the end of a bar, indexed by its width in eighths of a character.
    private static readonly string[] Eighths = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

    public static void Draw(Tally tally, Output output)
    {
        var counts = tally.Counts.Take(MaxBars).ToList();
        if (counts.Count == 0)
            return;

        var total = tally.Rows;
        var most = counts[0].Rows;
        var digits = Math.Max(MessageText.Number(most).Length, "count".Length);
        output.Table([
            [.. tally.Names, "count".PadLeft(digits), " share", ""],
            .. counts.Select(RowOf),
        ]);
        if (tally.Length > MaxBars)
        {
            output.Line(
                $"… and {MessageText.Number(tally.Length - MaxBars)} more. A pipe or --output gets them all, as CSV."
            );
        }

        string[] RowOf(TallyRow count) =>
            [
                .. count.Values.Select(LabelOf),
                MessageText.Number(count.Rows).PadLeft(digits),
                string.Create(CultureInfo.InvariantCulture, $"{100.0 * count.Rows / total, 5:0.0}%"),
                Bar((double)count.Rows / most),
            ];
    }

    private static string LabelOf(byte[] json)
    {
        var text = json.Length == 0 ? "(unknown)" : Encoding.UTF8.GetString(Escaping.Unquote(json, new()));
        return text.Length > MaxLabelLength ? text[..(MaxLabelLength - 1)] + "…" : text;
    }

    private static string Bar(double share)
    {
        var eighths = Math.Max(1, (int)Math.Round(share * MaxBarWidth * Eighths.Length));
        return new string('█', eighths / Eighths.Length) + Eighths[eighths % Eighths.Length];
    }
}
