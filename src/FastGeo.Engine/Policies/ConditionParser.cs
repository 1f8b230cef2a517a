using System.Buffers;
using System.Net;
using System.Text;
using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Policies;

/// <summary>Parses conditions such as <c>country_code=DE,AT !is_tor</c>.</summary>
/// <remarks>
/// A mistyped condition would silently never match, so anything that looks like a mistake throws
/// <see cref="UsageException"/>.
/// </remarks>
/// <param name="listNames">The names of the configured lists.</param>
/// <param name="withDecision">Whether conditions may also name the <see cref="DecisionFields"/>.</param>
internal sealed class ConditionParser(IReadOnlyList<string> listNames, bool withDecision)
{
    private const string Reserved = "reserved";

    private static readonly SearchValues<char> TypographicQuotes = SearchValues.Create("“”„«»`");

    // Rejected in an unquoted value, where they were probably meant as a comment, operator, separator or wildcard.
    private static readonly SearchValues<char> SpecialCharacters = SearchValues.Create("#=!;|*\"");

    private static readonly AddressSet AllAddresses = new([IPNetwork.Parse("0.0.0.0/0"), IPNetwork.Parse("::/0")]);

    private readonly List<AddressCondition> _onAddress = [];
    private readonly List<FieldCondition> _onFields = [];

    /// <summary>
    /// Parses the conditions in an option or query parameter. Error messages start with <paramref name="name"/>.
    /// </summary>
    public static ConditionSet Parse(
        string text,
        string name,
        IReadOnlyList<string> listNames,
        bool withDecision = false
    )
    {
        try
        {
            var line = new LineScanner(text);
            return line.IsAtEnd
                ? throw new UsageException("there is no condition")
                : TakeAll(ref line, listNames, withDecision);
        }
        catch (UsageException error)
        {
            throw new UsageException($"{name}: {MessageText.AsSentence(error.Message)}");
        }
    }

    /// <summary>Parses the rest of a line as conditions.</summary>
    public static ConditionSet TakeAll(ref LineScanner line, IReadOnlyList<string> listNames, bool withDecision = false)
    {
        var parser = new ConditionParser(listNames, withDecision);
        while (!line.IsAtEnd)
            parser.TakeCondition(ref line);
        return new([.. parser._onAddress], [.. parser._onFields]);
    }

    private List<string> TakeValues(ref LineScanner line, string name)
    {
        List<string> values = [];
        do
        {
            var value = line.IsAtQuote ? line.TakeQuoted(stops: ",") : TakeBareValue(ref line, name);
            if (string.IsNullOrWhiteSpace(value))
                throw new UsageException($"{name} has an empty value");
            values.Add(value);
        } while (line.TryTake(","));

        return values;
    }

    private string TakeBareValue(ref LineScanner line, string name)
    {
        // In "city= is_tor", the next condition must not be mistaken for the value. The word "lists" is exempt, because
        // files from before it was a field may have it as a value.
        var followsSpace = line.IsAtSpace;
        var value = line.IsAtEnd ? "" : line.TakeWord(stops: ",");
        var isCondition =
            value.Contains('=') || (IsName(value.TrimStart('!')) && FieldNamed(value) != SummaryFields.Lists);
        if (followsSpace && isCondition)
            throw new UsageException($"{name} lacks a value before {MessageText.Quoted(value)}");

        var hasWrongQuotes = value.AsSpan().ContainsAny(TypographicQuotes) || value is ['\'' or '‘', .., '\'' or '’'];
        if (hasWrongQuotes)
            throw new UsageException($"the value {MessageText.Quoted(value)} needs plain double quotes, or none");

        var sign = value.AsSpan().IndexOfAny(SpecialCharacters);
        if (sign >= 0)
        {
            throw new UsageException(
                $"the value {MessageText.Quoted(value)} has a {value[sign]} in it. Commas part values, and quotes make any sign text"
            );
        }

        return value;
    }

    private bool IsName(string word) => IsReserved(word) || FieldNamed(word) is not null;

    private static bool IsReserved(string name) => name.Equals(Reserved, StringComparison.OrdinalIgnoreCase);

    private SummaryField? FieldNamed(string name)
    {
        var utf8 = Encoding.UTF8.GetBytes(name);
        return SummaryFields.Find(utf8) ?? (withDecision ? DecisionFields.Find(utf8) : null);
    }

    private UsageException UnknownField(string name, bool followsValue)
    {
        var known = SummaryFields.All.Select(field => field.Name).Append(Reserved).ToList();
        var near = Spelling.Nearest(name, known) ?? FieldNamed($"is_{name}")?.Name;
        var advice = near switch
        {
            _ when DecisionFields.Find(Encoding.UTF8.GetBytes(name)) is not null => "Only enrich --policy has it",
            not null => $"Did you mean \"{near}\"?",
            null when followsValue =>
                "Commas part values, spaces part conditions, and a value with spaces needs quotes",
            null => $"The fields are {string.Join(", ", known)}, and custom.NAME",
        };
        return new($"{MessageText.Quoted(name)} is no field. {advice}");
    }

    private void TakeCondition(ref LineScanner line)
    {
        var isAbsent = line.TryTake("!");
        var name = line.IsAtEnd ? "" : line.TakeWord(stops: "=!,");
        if (name.Length == 0)
            throw new UsageException("a condition does not start with a field's name");
        if (!IsName(name))
            throw UnknownField(name, followsValue: _onFields.LastOrDefault()?.Values is not null);

        var isUnequal = line.TryTake("!=");
        if (!isUnequal && !line.TryTake("="))
            AddPresence(name, isAbsent);
        else if (isAbsent)
            throw new UsageException($"a ! goes only before a field with no value. Did you mean \"{name}!=\"?");
        else
            AddComparison(name, TakeValues(ref line, name), isUnequal);
    }

    private void AddPresence(string name, bool isNegated)
    {
        if (FieldNamed(name) is { Merge: not Merge.Address } field)
            _onFields.Add(new(field, Values: null, isNegated));
        else
            _onAddress.Add(new(IsReserved(name) ? AddressSet.Reserved : AllAddresses, isNegated));
    }

    private void AddComparison(string name, List<string> values, bool isNegated)
    {
        var field = FieldNamed(name);
        if (field is null || field.Kind == FieldKind.Flag)
            AddPresence(name, isNegated == ConditionValues.FlagOf(name, values));
        else if (field.Merge == Merge.Address)
            _onAddress.Add(new(ConditionValues.NetworksOf(values), isNegated));
        else if (field.Kind == FieldKind.ListNames)
            _onFields.Add(new(field, ConditionValues.ListsOf(values, listNames), isNegated));
        else
            _onFields.Add(ConditionValues.ComparisonOf(field, values, isNegated));
    }
}
