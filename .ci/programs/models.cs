// A library of models that knows only MaxMind.Db. check-packages uses it from records.cs.
using MaxMind.Db;

namespace Models;

public sealed class Visit
{
    [Constructor]
    internal Visit(
        [MapKey("city", alwaysCreate: true)] Town town,
        [MapKey("subdivisions")] IReadOnlyList<Town>? regions,
        [MapKey("ports")] IReadOnlyList<int> ports,
        [MapKey("tags")] HashSet<string> tags,
        [MapKey("weights")] IDictionary<string, double?> weights,
        [MapKey("missing")] string missing = "default"
    ) => Text = $"{town.Names["en"]} {regions?[0].Names["en"]} {ports[0]} {tags.Single()} {weights["a"]} {missing}";

    public string Text { get; }

    // Trimming warns about this, so the build fails if more of a model is kept than reflection needs.
    // The pragma silences only the C# analyzer, and not the trimmer.
#pragma warning disable IL2026, IL3050
    public string Json => System.Text.Json.JsonSerializer.Serialize(Text);
#pragma warning restore IL2026, IL3050

    public override string ToString() => Text;
}

internal sealed class Town
{
    [MapKey("names")]
    internal IReadOnlyDictionary<string, string> Names { get; init; } = new Dictionary<string, string>();
}
