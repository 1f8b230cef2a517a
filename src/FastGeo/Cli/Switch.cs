using System.CommandLine;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>A boolean flag that can also be set by an environment variable, to <c>true</c> or <c>false</c>.</summary>
internal sealed class Switch : Option<bool>
{
    private readonly string _variable;

    public Switch(string name, string description)
        : base(name)
    {
        _variable = Setting.VariableFor(name);
        Description = $"{description} [{_variable}]";
    }

    public bool IsOn(ParseResult parsed)
    {
        if (parsed.GetResult(this) is { Implicit: false })
            return parsed.GetValue(this);

        var text = ProcessContext.Current.Variable(_variable)?.Trim() ?? "";
        return text.ToLowerInvariant() switch
        {
            "true" or "1" or "on" or "yes" => true,
            "false" or "0" or "off" or "no" or "" => false,
            _ => throw new UsageException($"{_variable} is \"{text}\", and must be true or false."),
        };
    }
}
