using System.CommandLine;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// An option that can also be set by an environment variable. The flag takes precedence. For a repeatable option, the
/// variable holds a comma-separated list.
/// </summary>
internal sealed class Setting : Option<string[]>
{
    private readonly string _variable;
    private readonly bool _repeats;

    public Setting(string name, string value, string description, bool repeats = false)
        : base(name)
    {
        _variable = VariableFor(name);
        _repeats = repeats;
        HelpName = value;
        CompletionSources.Add(Arguments.ChoicesIn(value));
        Description = $"{description}{(repeats ? " Repeats." : "")} [{_variable}]";
        Arity = repeats ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne;
        CustomParser = given => [.. given.Tokens.Select(token => token.Value)];
    }

    public static string VariableFor(string option) =>
        "FASTGEO_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    public string[] All(ParseResult parsed)
    {
        if (parsed.GetValue(this) is { Length: > 0 } given)
            return given.Any(string.IsNullOrWhiteSpace) ? throw new UsageException($"{Name} is empty.") : given;
        var text = ProcessContext.Current.Variable(_variable) ?? "";
        string[] values = _repeats ? text.Split(',') : [text];
        return [.. values.Select(value => value.Trim()).Where(value => value.Length > 0)];
    }

    public string? One(ParseResult parsed) => All(parsed).FirstOrDefault();

    public UsageException InvalidValue(string value, string expected) =>
        new($"{Name} (or {_variable}) is \"{value}\", and must be {expected}.");
}
