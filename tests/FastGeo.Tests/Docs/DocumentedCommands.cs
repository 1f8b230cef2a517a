using System.Text.RegularExpressions;

namespace FastGeo.Tests.Docs;

/// <summary>
/// Finds the shell commands in the README and the docs. The guide's depend on each other, so <see cref="GuideTests"/>
/// runs those.
/// </summary>
internal static partial class DocumentedCommands
{
    /// <summary>Those in blocks and in running text that call FastGeo, by its command or with curl.</summary>
    public static IEnumerable<string> OfFastGeo =>
        Pages
            .SelectMany(page => InBlocks(page, "sh", "console", "").Concat(InText(page)))
            .Where(CallsFastGeo)
            .Distinct();

    /// <summary>Those in shell blocks that call other programs.</summary>
    public static IEnumerable<string> OfOthers =>
        Pages.SelectMany(page => InBlocks(page, "sh")).Where(line => !CallsFastGeo(line));

    private static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Repository.PathOf("docs"), "*.md")
            .Where(path => !path.EndsWith("geo-blocking.md", StringComparison.Ordinal))
            .Order()
            .Prepend(Repository.PathOf("README.md"))
            .Select(File.ReadAllText);

    /// <summary>The commands in the running text and tables under a heading.</summary>
    public static IEnumerable<string> InSection(string heading) =>
        InText(
                Pages
                    .SelectMany(page => page.Split("\n## "))
                    .Single(part => part.StartsWith($"{heading}\n", StringComparison.Ordinal))
            )
            .Where(CallsFastGeo);

    /// <summary>The first block of a page that starts with some text.</summary>
    public static string BlockStarting(string start) =>
        Pages
            .SelectMany(page => Block().Matches(page))
            .Select(block => block.Groups["text"].Value)
            .First(text => text.StartsWith(start, StringComparison.Ordinal));

    private static bool CallsFastGeo(string line) => Call().IsMatch(line);

    private static IEnumerable<string> InBlocks(string page, params string[] languages) =>
        from block in Block().Matches(page)
        where languages.Contains(block.Groups["language"].Value)
        let text = HereDocument().Replace(block.Groups["text"].Value, "")
        from line in Continuation().Replace(text, " ").Split('\n', StringSplitOptions.RemoveEmptyEntries)
        select Remark().Replace(line, "").TrimStart('$', ' ');

    // A table's cell escapes its bars.
    private static IEnumerable<string> InText(string page) =>
        Code().Matches(Block().Replace(page, "")).Select(code => code.Groups[1].Value.Replace("\\|", "|"));

    [GeneratedRegex("^```(?<language>[a-z]*)\n(?<text>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex("`([^`\n]+)`")]
    private static partial Regex Code();

    [GeneratedRegex(@"^curl .*127\.0\.0\.1|(^|\| )fastgeo ")]
    private static partial Regex Call();

    [GeneratedRegex(@"\n +(?=\[)")]
    private static partial Regex Continuation();

    [GeneratedRegex(@"<<'(\w+)'.*\n\1", RegexOptions.Singleline)]
    private static partial Regex HereDocument();

    // A comment, or a note that stands apart from a synopsis.
    [GeneratedRegex(@" +#.*| {3,}.*")]
    private static partial Regex Remark();
}
