using System.Text.RegularExpressions;

namespace FastGeo.Tests;

/// <summary>The compiler holds the walls between projects. These tests hold those between a project's folders.</summary>
public sealed partial class ArchitectureTests
{
    [Theory]
    [InlineData("src/FastGeo")]
    [InlineData("src/FastGeo.Engine")]
    public void Every_folder_is_in_the_docs_and_is_its_files_namespace(string project)
    {
        var page = File.ReadAllText(Repository.PathOf("docs/architecture.md"));
        foreach (var (folder, path) in FilesOf(project))
        {
            Assert.Contains($"`{folder.Split('.')[0]}", page);
            if (Path.GetFileName(path) != "Program.cs")
                Assert.Contains($"namespace FastGeo.{folder};", File.ReadAllText(path));
        }
    }

    [Fact]
    public void The_executables_folders_do_not_import_each_other_in_a_circle()
    {
        var imports = (
            from file in FilesOf("src/FastGeo")
            from import in Import().Matches(File.ReadAllText(file.Path))
            let used = UnitOf(import.Groups[1].Value)
            where used != UnitOf(file.Folder)
            select (From: UnitOf(file.Folder), To: used)
        ).ToHashSet();
        Assert.NotEmpty(imports);

        // Take away the imports of folders that import nothing themselves. Only circles are left at the end.
        int removed;
        do
        {
            var importers = imports.Select(import => import.From).ToHashSet();
            removed = imports.RemoveWhere(import => !importers.Contains(import.To));
        } while (removed > 0);

        Assert.Empty(imports);
    }

    // Each subfolder of Http counts as a folder. Elsewhere a folder includes its subfolders.
    private static string UnitOf(string folder) =>
        folder.StartsWith("Http", StringComparison.Ordinal) ? folder : folder.Split('.')[0];

    private static List<(string Folder, string Path)> FilesOf(string project)
    {
        var root = Repository.PathOf(project);
        var files =
            from path in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            let folders = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar)[..^1]
            where folders is [not ("bin" or "obj"), ..]
            select (string.Join('.', folders), path);
        return [.. files];
    }

    [GeneratedRegex(@"^using FastGeo\.([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Import();
}
