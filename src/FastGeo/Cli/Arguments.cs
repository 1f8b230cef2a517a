using System.CommandLine;
using System.Text;
using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Cli;

/// <summary>The arguments that several commands take, and checks on them.</summary>
internal static class Arguments
{
    public static Option<string> Lang { get; } = Option("--lang", "L", "The language of names, such as de.");

    public static Option<string> Option(string name, string value, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            CompletionSources = { ChoicesIn(value) },
        };

    /// <summary>Returns the words that the shell can offer for a value that the help shows as <c>on|off</c>.</summary>
    public static string[] ChoicesIn(string value) =>
        value.Contains('|') && !value.Any(char.IsUpper) ? value.Split('|') : [];

    public static Language LanguageOf(ParseResult parsed, DatabaseSet databases) =>
        databases.ChooseLanguage(Encoding.UTF8.GetBytes(parsed.GetValue(Lang) ?? ""));

    /// <summary>Parses a comma-separated list of field names. A null or empty list means all fields.</summary>
    public static FieldList ParseFields(string? names, bool withDecision = false)
    {
        if (FieldList.TryParse(Encoding.UTF8.GetBytes(names ?? ""), out var fields, withDecision))
            return fields;

        var unknown = Array.Find(names!.Split(','), name =>
            !FieldList.TryParse(Encoding.UTF8.GetBytes(name), out _, withDecision)
        ) ?? names;
        var isDecision = DecisionFields.Find(Encoding.UTF8.GetBytes(unknown.Trim())) is not null;
        throw new UsageException(
            $"{MessageText.Quoted(unknown)}: {(isDecision ? "Only enrich --policy has this field." : FieldList.Unknown)}"
        );
    }

    /// <summary>
    /// Rejects any item that starts with <c>--</c>. The parser would otherwise accept a misspelled option as one more
    /// item of a list argument.
    /// </summary>
    public static void RejectUnknownOptions(IEnumerable<string> items)
    {
        if (items.FirstOrDefault(item => item.StartsWith("--", StringComparison.Ordinal)) is { } unknown)
            throw UnknownOption(unknown);
    }

    /// <summary>Creates an exception that describes the first error in a command line that failed to parse.</summary>
    public static UsageException ErrorFor(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (parsed.UnmatchedTokens is not [var word, ..])
            return new($"{parsed.Errors[0].Message.Replace("\n\t", " ").TrimEnd('.')}. Add --help to see the usage.");

        var isOption = word.StartsWith('-');
        var known = isOption
            ? command.Options.Select(each => each.Name)
            : command.Subcommands.Select(each => each.Name);
        var otherKind = command.Subcommands.Count > 0 ? "command" : "argument";
        var kind = isOption ? "option" : otherKind;
        var advice = Spelling.Nearest(word, known) is { } near ? $" Did you mean \"{near}\"?" : "";
        return new($"Unknown {kind} {MessageText.Quoted(word)}.{advice} Add --help to see the usage.");
    }

    public static UsageException UnknownOption(string name) =>
        new($"Unknown option {name}. Add --help to see the usage.");
}
