using System.CommandLine;
using System.Text.Json;
using FastGeo.Formatting;
using FastGeo.Lists;
using FastGeo.Parsing;

namespace FastGeo.Cli;

internal static class ListsCommand
{
    private static readonly Option<bool> Json = new("--json") { Description = "Print JSON." };

    public static Command Create()
    {
        var command = new Command("lists", "Show the catalogue of lists, and the state of those that --list names.")
        {
            Settings.List,
            Settings.DataDir,
            Json,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var files = EngineSettings.ListsOf(Settings.EngineOptions(parsed));
        var read = files.ReadAll(Output.Messages);

        var named = ListSet.Of(files, read).All.Select(list => new Entry(list.Definition, list));
        var published = Catalogue.All.Select(list => new Entry(list, Loaded: null));
        var entries = named
            .UnionBy(published, entry => entry.List.Name)
            .OrderBy(entry => entry.List.Name, NameRules.Comparer);

        using var output = new Output();
        if (parsed.GetValue(Json))
        {
            WriteJson(entries, output);
        }
        else
        {
            output.Table([
                ["NAME", "FLAG", "NETWORKS", "AGE", "SOURCE"],
                .. entries.SelectMany(RowsOf),
            ]);
        }
    }

    // A list has one row for each of its sources.
    private static IEnumerable<string[]> RowsOf(Entry entry)
    {
        var (list, loaded) = entry;
        var networks = loaded is null ? "-" : MessageText.Number(loaded.Networks.Count);
        var age = loaded switch
        {
            null => "-",
            { Updated: { } updated } => TimeText.Roughly(DateTimeOffset.UtcNow - updated),
            _ => "not downloaded",
        };
        string[] first = [list.Name, list.Flag ?? "-", networks, age];
        return list.Sources.Select(
            string[] (source, index) => index == 0 ? [.. first, source] : ["", "", "", "", source]
        );
    }

    private static void WriteJson(IEnumerable<Entry> entries, Output output)
    {
        using (var json = new Utf8JsonWriter(output.Buffer, Escaping.JsonOptions))
        {
            json.WriteStartArray();
            foreach (var entry in entries)
                WriteObject(entry, json);
            json.WriteEndArray();
        }

        output.Line("");
    }

    private static void WriteObject(Entry entry, Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("name", entry.List.Name);
        json.WriteString("flag", entry.List.Flag);
        json.WriteStartArray("sources");
        foreach (var source in entry.List.Sources)
            json.WriteStringValue(source);
        json.WriteEndArray();
        entry.Loaded?.WriteState(json);
        json.WriteEndObject();
    }

    /// <param name="List">The list.</param>
    /// <param name="Loaded">Its state, or null if it is only in the catalogue.</param>
    private sealed record Entry(ListDefinition List, LoadedList? Loaded);
}
