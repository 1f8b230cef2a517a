using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Overrides;
using FastGeo.Summaries;
using Map = System.Collections.Generic.Dictionary<string, object>;

namespace FastGeo.Building;

/// <summary>
/// Merges several databases' records into one. The result has the same summary that the records would produce if their
/// databases were loaded as overrides.
/// </summary>
/// <remarks>
/// For each key, the earliest record that has the key wins. The exception is a group of related fields, such as the
/// location: all of its keys come from the first record that has that group.
/// </remarks>
/// <param name="readers">The databases. Earlier databases take precedence.</param>
/// <param name="completesTraits">
/// True to put the <see cref="Traits"/> both at the top level and under <c>traits</c>, so that each kind of MaxMind
/// client finds them.
/// </param>
internal sealed class RecordMerger(IReadOnlyList<MmdbReader> readers, bool completesTraits)
{
    private const string Custom = "custom";

    // These maps are merged key by key, as the record itself is.
    private static readonly string[] TraitMaps = [Traits.Key, "anonymous_ip"];

    // These keys belong to the location group, although the summary does not show them.
    private static readonly string[] OtherPlaceKeys = ["represented_country", "state2", "geoname_id"];

    private static readonly Dictionary<string, int> GroupOfKey = FindGroupsOfKeys();

    private readonly RecordReader _records = new();
    private readonly ByteBuffer _rendering = new();

    /// <param name="offsets">The offset of each database's record, or -1 if it has none.</param>
    public object Merge(long[] offsets)
    {
        var layers = readers.Zip(offsets).Where(each => each.Second >= 0).Select(LayerOf).ToList();
        var top = layers[0].Record;
        if (layers.Count == 1 && !(completesTraits && top.Kind == MmdbKind.Map))
            return top;
        if (top.Kind != MmdbKind.Map && layers[0].Country is null)
            return top;

        Map record = [];
        foreach (var layer in layers)
            AddLayer(record, layer, layers);
        KeepPlaceVisible(record, layers);

        if (completesTraits)
        {
            Traits.Mirror(record);
            if (IsAnonymous(layers))
                Traits.Put(record, SummaryFields.Anonymous.Name, true);
        }

        return record;
    }

    private static Dictionary<string, int> FindGroupsOfKeys()
    {
        var groups = OtherPlaceKeys.ToDictionary(key => key, _ => SummaryFields.CountryCode.Group);
        foreach (var field in SummaryFields.All)
        {
            foreach (var steps in field.Keys.Select(key => key.Path.Split('.')))
                groups.TryAdd(TraitMaps.Contains(steps[0]) ? steps[1] : steps[0], field.Group);
        }

        return groups;
    }

    private static Layer? OwnerOf(int group, List<Layer> layers) =>
        layers.Find(layer => (layer.Groups & (1u << group)) != 0);

    private static bool IsAnonymous(List<Layer> layers) =>
        SummaryFields.Anonymizers.Any(flag => OwnerOf(flag.Group, layers)?.TrueFlags.Contains(flag) == true);

    private static void AddLayer(Map record, Layer layer, List<Layer> layers)
    {
        // In databases made for routing tools, a record is just a country code rather than a map.
        if (layer.Record.Kind != MmdbKind.Map)
        {
            if (layer.Country is { } code && MaySupply(layer, "country_code", layers))
                record["country_code"] = code;
            return;
        }

        foreach (var (name, value) in MembersOf(layer.Record))
        {
            if (value.Kind == MmdbKind.Map && name == Custom)
                AddInto(record, name, MembersOf(value), CustomFields.Normalize);
            else if (value.Kind == MmdbKind.Map && TraitMaps.Contains(name))
                AddInto(record, name, MembersOf(value).Where(each => MaySupply(layer, each.Name, layers)), key => key);
            else if (MaySupply(layer, name, layers))
                record.TryAdd(name, value);
        }
    }

    private static bool MaySupply(Layer layer, string key, List<Layer> layers) =>
        !GroupOfKey.TryGetValue(key, out var group) || OwnerOf(group, layers) is not { } owner || owner == layer;

    // Adds members to the map at record[key], skipping any whose normalized name is already there.
    private static void AddInto(
        Map record,
        string key,
        IEnumerable<(string Name, MmdbValue Value)> members,
        Func<string, string> normalize
    )
    {
        var map = record.GetValueOrDefault(key) as Map ?? [];
        foreach (var (name, value) in members.ExceptBy(map.Keys.Select(normalize), each => normalize(each.Name)))
            map[name] = value;
        if (map.Count > 0)
            record[key] = map;
    }

    // A flat record with "name" and one of "asn", "domain" or "email" is read as a network's owner, and its country
    // is then not a location (see RecordShape.DescribesOwner). Merging must not change how the country is read. So an
    // owner's country is removed if "name" is gone, and a real location gains "continent_code", which marks it as a
    // location, if "name" is present.
    private static void KeepPlaceVisible(Map record, List<Layer> layers)
    {
        if (OwnerOf(SummaryFields.CountryCode.Group, layers) is not { } place)
        {
            if (!record.ContainsKey("name"))
                RemovePlaceKeys(record);
        }
        else if (place.Country is { } code && record.ContainsKey("name") && !record.ContainsKey("continent"))
        {
            record.TryAdd(
                "continent_code",
                Encoding.ASCII.GetString(Countries.ContinentOf(Encoding.ASCII.GetBytes(code)))
            );
        }
    }

    private static void RemovePlaceKeys(Map record)
    {
        record.Remove("country");
        record.Remove("country_code");
    }

    private static List<(string Name, MmdbValue Value)> MembersOf(MmdbValue map)
    {
        List<(string, MmdbValue)> members = [];
        foreach (var (key, value) in map.EnumerateMap())
            members.Add((key.GetString(), value));
        return members;
    }

    private Layer LayerOf((MmdbReader Reader, long Offset) record)
    {
        _rendering.Clear();
        _records.Render(record.Reader, record.Offset, Language.English, isOverride: true, _rendering);
        var rendering = new RenderedRecord(_rendering.Span);
        var country = rendering[SummaryFields.CountryCode].Trim((byte)'"');
        return new()
        {
            Record = record.Reader.ValueAt(record.Offset),
            Groups = rendering.Groups,
            Country = country.IsEmpty ? null : Encoding.ASCII.GetString(country),
            TrueFlags = Array.FindAll(SummaryFields.Anonymizers, flag =>
                !new RenderedRecord(_rendering.Span)[flag].IsEmpty
            ),
        };
    }

    /// <summary>One database's record, with the parts of its summary that the merge needs.</summary>
    private sealed class Layer
    {
        public required MmdbValue Record { get; init; }

        /// <summary>A bit for each group of fields that the record has.</summary>
        public required uint Groups { get; init; }

        public required string? Country { get; init; }

        /// <summary>The flags in <see cref="SummaryFields.Anonymizers"/> that are true in the record.</summary>
        public required SummaryField[] TrueFlags { get; init; }
    }
}
