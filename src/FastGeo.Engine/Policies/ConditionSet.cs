using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>A condition that the address is in a set of networks or, if negated, outside it.</summary>
internal sealed record AddressCondition(AddressSet Networks, bool IsNegated)
{
    /// <summary>Tests an address. A null (unknown) address is in no network.</summary>
    public bool Matches(MmdbAddress? address) => (address is { } known && Networks.Contains(known)) != IsNegated;
}

/// <summary>
/// A condition that a field has one of the given values or, if <c>Values</c> is null, any value. It can be negated.
/// </summary>
internal sealed record FieldCondition(SummaryField Field, ValueSet? Values, bool IsNegated)
{
    public bool Matches(in Summary summary, ByteBuffer scratch)
    {
        var value = summary[Field];
        var matches = !value.IsEmpty && (Values is null || IsAmong(Values, Escaping.Unquote(value, scratch)));
        return matches != IsNegated;
    }

    private bool IsAmong(ValueSet values, ReadOnlySpan<byte> text)
    {
        if (Field.Kind != FieldKind.ListNames)
            return values.Contains(text);

        foreach (var name in text.Split((byte)','))
        {
            if (values.Contains(text[name]))
                return true;
        }

        return false;
    }
}

/// <summary>
/// Conditions that must all match. Policy checks, network lists and enrichment all use this evaluator.
/// </summary>
/// <remarks>
/// Address conditions are stored separately from field conditions, so that building a network list can re-evaluate each
/// kind only where its result may have changed.
/// </remarks>
internal sealed class ConditionSet(AddressCondition[] onAddress, FieldCondition[] onFields)
{
    /// <summary>The empty set of conditions, which matches every address.</summary>
    public static ConditionSet None { get; } = new([], []);

    public IReadOnlyList<AddressCondition> OnAddress => onAddress;

    public IEnumerable<SummaryField> Fields => onFields.Select(condition => condition.Field);

    /// <summary>
    /// A warning for each field that the conditions require to have two different values at once, as in
    /// <c>country_code=US country_code=GB</c>. The user almost certainly meant either value.
    /// </summary>
    public IEnumerable<string> Contradictions =>
        from condition in onFields
        where condition is { Values: not null, IsNegated: false, Field.Kind: not FieldKind.ListNames }
        group condition.Values!.All by condition.Field.Name into lists
        where !lists.First().Any(value => lists.All(list => list.Contains(value)))
        let example = $"{lists.Key}={lists.First().First()},{lists.Last().First()}"
        select $"{lists.Key} never has two values at once. For either, write one list: {MessageText.Quoted(example)}.";

    /// <param name="address">The address, or null if it is unknown.</param>
    /// <param name="summary">The address's summary in English. In the default value, every field is unknown.</param>
    /// <param name="scratch">A buffer for unescaping text.</param>
    public bool MatchesAll(MmdbAddress? address, in Summary summary, ByteBuffer scratch) =>
        MatchesFields(summary, scratch) && MatchesAddress(address);

    private bool MatchesAddress(MmdbAddress? address)
    {
        foreach (var condition in onAddress)
        {
            if (!condition.Matches(address))
                return false;
        }

        return true;
    }

    public bool MatchesFields(in Summary summary, ByteBuffer scratch)
    {
        foreach (var condition in onFields)
        {
            if (!condition.Matches(summary, scratch))
                return false;
        }

        return true;
    }
}
