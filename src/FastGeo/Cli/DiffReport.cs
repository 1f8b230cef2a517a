using System.Globalization;
using System.Text.Json;
using FastGeo.Diffing;

namespace FastGeo.Cli;

/// <summary>Prints the summary of <c>db diff</c> for a person to read.</summary>
internal static class DiffReport
{
    // IPv6 is counted in /64 networks, which is what one home or phone gets.
    private const int IPv6HostBits = 64;

    public static void Print(FamilyDiff[] families, string subject, Output output)
    {
        if (families.All(family => family.Differing == 0))
        {
            output.Line($"No address differs in {subject}.");
            return;
        }

        string[][] totals =
        [
            ["", "before", "gained", "lost", "changed", "differ"],
            .. families.Select(TotalsOf),
        ];
        output.Table(totals, alignsRight: column => column > 0);
        foreach (var family in families.Where(family => family.Differing > 0))
        {
            output.Line("");
            var bars = family.LargestMoves.Select(move => new Bar(
                [LabelOf(move)],
                AmountOf(move.Addresses, family),
                (double)move.Addresses
            ));
            BarChart.Draw([subject], UnitOf(family), [.. bars], total: (double)family.Differing, output);
        }
    }

    private static string UnitOf(FamilyDiff family) => family.IsIPv6 ? "IPv6 /64s" : "IPv4 addresses";

    private static string[] TotalsOf(FamilyDiff family) =>
        [
            UnitOf(family),
            .. new[] { family.Before, family.Gained, family.Lost, family.Changed }.Select(addresses =>
                AmountOf(addresses, family)
            ),
            family.Before == 0 ? "-" : BarChart.PercentOf((double)family.Differing / (double)family.Before),
        ];

    private static string AmountOf(UInt128 addresses, FamilyDiff family)
    {
        var units = family.IsIPv6 ? addresses >> IPv6HostBits : addresses;
        return units == 0 && addresses > 0 ? "<1" : units.ToString("N0", CultureInfo.InvariantCulture);
    }

    private static string LabelOf(Move move)
    {
        using var values = JsonDocument.Parse((byte[])[(byte)'{', .. move.Values, (byte)'}']);
        return $"{TextOf(values.RootElement.GetProperty("old"))} → {TextOf(values.RootElement.GetProperty("new"))}";
    }

    // A flag is shown by its name, since "true" would not say which flag it is.
    private static string TextOf(JsonElement fields)
    {
        var texts = fields
            .EnumerateObject()
            .Select(field => field.Value.ValueKind == JsonValueKind.True ? field.Name : field.Value.ToString());
        return BarChart.Shortened(string.Join(", ", texts.DefaultIfEmpty(BarChart.Unknown)));
    }
}
