using System.Text.RegularExpressions;

namespace FastGeo.Tests;

/// <summary>Holds the source to the table of imports in docs/architecture.md, which it reads.</summary>
public sealed partial class ArchitectureTests
{
    private static readonly string Source = Repository.PathOf("src/FastGeo");

    private static readonly List<string[]> Layers = ReadLayers();

    public static TheoryData<string> Folders => [.. Layers.SelectMany(layer => layer)];

    [Theory]
    [MemberData(nameof(Folders))]
    public void A_folder_uses_only_those_in_the_rows_below_its_own(string folder)
    {
        var files = SourceFiles().Where(file => FolderOf(NamespaceOf(file)) == folder).ToList();
        Assert.NotEmpty(files);
        var wrong =
            from file in files
            from mention in Mention().Matches(File.ReadAllText(file))
            let used = FolderOf(mention.Groups[1].Value)
            where used is not null && used != folder && RowOf(used) <= RowOf(folder)
            select $"{Path.GetFileName(file)} uses {used}";
        Assert.Empty(wrong);
    }

    [Fact]
    public void Every_folder_is_in_the_table_and_is_its_files_namespace()
    {
        foreach (var file in SourceFiles().Where(file => Path.GetDirectoryName(file) != Source))
        {
            Assert.True(FolderOf(NamespaceOf(file)) is not null, $"The folder of {file} is not in the table.");
            var hasTopLevelStatements = Path.GetFileName(file) == "Program.cs";
            if (!hasTopLevelStatements)
                Assert.Contains($"namespace FastGeo.{NamespaceOf(file)};", File.ReadAllText(file));
        }
    }

    // The folders in each row of the table, from the top.
    private static List<string[]> ReadLayers()
    {
        var sections = File.ReadAllText(Repository.PathOf("docs/architecture.md")).Split("\n## ");
        var table = sections.Single(section =>
            section.StartsWith("The executable's folders", StringComparison.Ordinal)
        );
        var rows = Layer().Matches(table).Select(row => row.Groups["folder"].Captures);
        return [.. rows.Select(folders => folders.Select(folder => folder.Value).ToArray())];
    }

    private static IEnumerable<string> SourceFiles() =>
        Directory
            .EnumerateFiles(Source, "*.cs", SearchOption.AllDirectories)
            .Where(file => NamespaceOf(file).Split('.')[0] is not ("bin" or "obj"));

    // What follows "FastGeo.", by the file's place.
    private static string NamespaceOf(string file) =>
        Path.GetRelativePath(Source, Path.GetDirectoryName(file)!).Replace(Path.DirectorySeparatorChar, '.');

    // The most exact entry of the table that a namespace lies in.
    private static string? FolderOf(string name) =>
        Layers
            .SelectMany(layer => layer)
            .Where(folder => $"{name}.".StartsWith($"{folder.Replace('/', '.')}.", StringComparison.Ordinal))
            .MaxBy(folder => folder.Length);

    private static int RowOf(string folder) => Layers.FindIndex(layer => layer.Contains(folder));

    [GeneratedRegex(@"^\| \d+ \|( `(?<folder>[\w/]+)`,?)+ \|", RegexOptions.Multiline)]
    private static partial Regex Layer();

    [GeneratedRegex(@"\bFastGeo\.([\w.]+)")]
    private static partial Regex Mention();
}
