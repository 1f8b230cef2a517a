using System.Globalization;
using System.Text;
using FastGeo.Enrichment;
using FastGeo.Formatting;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>One row of a chart.</summary>
/// <param name="Labels">The cells before the amount.</param>
/// <param name="Amount">The amount, as it is shown.</param>
/// <param name="Size">The amount as a number.</param>
internal sealed record Bar(string[] Labels, string Amount, double Size);

/// <summary>Prints amounts with their shares, and on a terminal with bars.</summary>
internal static class BarChart
{
    public const string Unknown = "(unknown)";

    // More bars would scroll the largest ones off the screen.
    private const int MaxBars = 30;
    private const int MaxBarWidth = 40;
    private const int MaxLabelLength = 40;

    // The partial block at the end of a bar, indexed by its width in eighths of a character.
    private static readonly string[] Eighths = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

    public static void Draw(Tally tally, Output output)
    {
        var bars = tally
            .Counts.Take(MaxBars)
            .Select(count => new Bar([.. count.Values.Select(LabelOf)], MessageText.Number(count.Rows), count.Rows));
        Draw(tally.Names, "count", [.. bars], total: tally.Rows, output);
        if (tally.Length > MaxBars)
        {
            output.Line(
                $"… and {MessageText.Number(tally.Length - MaxBars)} more. A pipe or --output gets them all, as CSV."
            );
        }
    }

    /// <param name="labelNames">The headings of the labels.</param>
    /// <param name="amountName">The heading of the amounts.</param>
    /// <param name="bars">The rows, largest first.</param>
    /// <param name="total">The amount that counts as 100%.</param>
    /// <param name="output">The command's output.</param>
    public static void Draw(
        string[] labelNames,
        string amountName,
        IReadOnlyList<Bar> bars,
        double total,
        Output output
    )
    {
        if (bars.Count == 0)
            return;

        var hasBars = ProcessContext.Current.IsOutputTerminal;
        string[][] rows =
        [
            [.. labelNames, amountName, " share", ""],
            .. bars.Select(RowOf),
        ];
        output.Table(rows, alignsRight: column => column == labelNames.Length || column == labelNames.Length + 1);

        string[] RowOf(Bar bar) =>
            [.. bar.Labels, bar.Amount, PercentOf(bar.Size / total), hasBars ? BlocksFor(bar.Size / bars[0].Size) : ""];
    }

    public static string PercentOf(double share) => string.Create(CultureInfo.InvariantCulture, $"{100 * share:0.0}%");

    public static string Shortened(string label) =>
        label.Length > MaxLabelLength ? label[..(MaxLabelLength - 1)] + "…" : label;

    private static string LabelOf(byte[] json) =>
        json.Length == 0 ? Unknown : Shortened(Encoding.UTF8.GetString(Escaping.Unquote(json, new())));

    private static string BlocksFor(double share)
    {
        var eighths = Math.Max(1, (int)Math.Round(share * MaxBarWidth * Eighths.Length));
        return new string('█', eighths / Eighths.Length) + Eighths[eighths % Eighths.Length];
    }
}
