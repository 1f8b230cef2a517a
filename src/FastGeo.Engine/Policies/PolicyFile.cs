using System.Text;
using System.Text.RegularExpressions;
using FastGeo.Common;
using FastGeo.Databases;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Policies;

/// <summary>
/// Parses a policy file. One invalid line rejects the whole file, because skipping a deny rule would let people in.
/// </summary>
/// <param name="listNames">The names of the configured lists.</param>
internal sealed partial class PolicyFile(IReadOnlyList<string> listNames)
{
    private const string ReportOnly = "report-only";

    private static readonly string[] Keywords = ["allow", "deny", "default"];

    private readonly OrderedDictionary<string, Policy> _policies = new(NameRules.Comparer);
    private readonly List<Rule> _rules = [];

    // The name of the policy being parsed. Null before the first [name] line and after each default line.
    private string? _policyName;
    private bool _isReportOnly;
    private int _line;

    /// <exception cref="FailureException">The file cannot be read or parsed.</exception>
    public static IReadOnlyList<Policy> Read(string path, IReadOnlyList<string> listNames)
    {
        if (Directory.Exists(path))
            throw new FailureException($"{path}: this is a folder, not a policy file.");

        try
        {
            return Parse(TextFile.ReadFile(path), path, listNames);
        }
        catch (Exception error) when (DatabaseFile.IsLoadError(error))
        {
            throw DatabaseFile.Failure(path, error);
        }
    }

    /// <exception cref="FailureException">A line is invalid, or the file has no policy.</exception>
    public static IReadOnlyList<Policy> Parse(ReadOnlyMemory<byte> utf8, string path, IReadOnlyList<string> listNames)
    {
        var file = new PolicyFile(listNames);
        try
        {
            foreach (var line in TextFile.Lines(utf8))
                file.Add(Encoding.UTF8.GetString(TextFile.Trim(line.Span)));
            file.RequireClosed();
        }
        catch (UsageException error)
        {
            throw new FailureException($"{path} line {file._line}: {MessageText.AsSentence(error.Message)}");
        }

        if (file._policies.Count == 0)
            throw new FailureException($"{path} has no policy. One starts with its [name], and ends with a default.");
        return [.. file._policies.Values];
    }

    private static UsageException Expected(string what, string word, string[] choices)
    {
        var advice = Spelling.Nearest(word, choices) is { } near ? $". Did you mean \"{near}\"?" : "";
        return new($"{what}, not {MessageText.Quoted(word)}{advice}");
    }

    // Matches characters that are invisible in an editor, and U+FFFD, which replaces bytes that were not valid UTF-8.
    private static bool IsUnreadable(char character) =>
        character is '\uFFFD' or '\u200B' or '\uFEFF' or '\u00AD' or '\u200E' or '\u200F' or '\u2060'
        || (char.IsControl(character) && character != '\t');

    // Returns the part of a line that has been scanned, with single spaces outside quotes.
    private static string TextTaken(string text, LineScanner line) =>
        QuotedOrSpaces()
            .Replace(text[..^line.LengthLeft], match => match.ValueSpan[0] == '"' ? match.Value : " ")
            .TrimEnd();

    [GeneratedRegex(
        """
            "(\\.|[^"\\])*"|\s+
            """
    )]
    private static partial Regex QuotedOrSpaces();

    private void Add(string text)
    {
        Pacer.Checkpoint();
        _line++;
        var line = new LineScanner(text);
        if (line.IsAtEnd)
            return;

        if (line.TryTake("["))
            Open(ref line);
        else
            AddRule(ref line, text);

        if (!line.IsAtEnd)
            throw new UsageException($"{MessageText.Quoted(line.TakeWord())} is left over at the end");
        if (text[..^line.LengthLeft].Any(IsUnreadable))
            throw new UsageException("it has an invisible character, or is not UTF-8. Save the file as UTF-8");
    }

    private void Open(ref LineScanner line)
    {
        RequireClosed();
        var name = line.TakeWord(stops: "]");
        if (!NameRules.IsValid(name) || !line.TryTake("]"))
        {
            throw new UsageException($"a name is {NameRules.Description} in brackets, as in [shop]");
        }

        if (_policies.ContainsKey(name))
            throw new UsageException($"there already is a policy [{name}]");
        _policyName = name;
        _isReportOnly = !line.IsAtEnd;
        if (!_isReportOnly)
            return;

        var mode = line.TakeWord();
        if (!mode.Equals(ReportOnly, StringComparison.OrdinalIgnoreCase))
            throw Expected($"only {ReportOnly} may follow a [name]", mode, [ReportOnly]);
    }

    private void AddRule(ref LineScanner line, string text)
    {
        var keyword = line.TakeWord();
        if (!Keywords.Contains(keyword, StringComparer.OrdinalIgnoreCase))
            throw Expected("a line starts with allow, deny, default or a [name]", keyword, Keywords);

        if (_policyName is null)
        {
            throw new UsageException(
                _policies.Count == 0
                    ? "a [name] must come before the first rule"
                    : "this follows the default, so it could never decide"
            );
        }

        if (Rule.ParseVerdict(keyword) is not { } allows)
        {
            Close(_policyName, ref line, text);
        }
        else if (line.IsAtEnd)
        {
            throw new UsageException($"{keyword} has no condition. Did you mean \"default {keyword}\"?");
        }
        else
        {
            var conditions = ConditionParser.TakeAll(ref line, listNames);
            _rules.Add(new(allows, conditions, _line, TextTaken(text, line)));
        }
    }

    private void Close(string name, ref LineScanner line, string text)
    {
        var verdict = line.TakeWord();
        var allows = Rule.ParseVerdict(verdict)
            ?? throw Expected("the default is allow or deny", verdict, Keywords[..2]);
        _policies[name] = new(name, [.. _rules, new(allows, ConditionSet.None, _line, TextTaken(text, line))])
        {
            IsReportOnly = _isReportOnly,
        };
        _rules.Clear();
        _policyName = null;
    }

    private void RequireClosed()
    {
        if (_policyName is not null)
            throw new UsageException($"the policy [{_policyName}] must end with \"default allow\" or \"default deny\"");
    }
}
