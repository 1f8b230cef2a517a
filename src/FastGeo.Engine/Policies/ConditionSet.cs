using FastGeo.Addresses;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Policies;

/// <summary>That an address is in some networks, or that it is not.</summary>
internal sealed record AddressCondition(AddressSet Networks, bool IsNegated)
{
    /// <summary>An unknown address is in no network.</summary>
    public bool HoldsFor(MmdbAddress? address) => (address is { } known && Networks.Contains(known)) != IsNegated;
}

/// <summary>That a field has one of some values, or with none given that it is there; or the opposite.</summary>
internal sealed record FieldCondition(SummaryField Field, ValueSet? Values, bool IsNegated)
{
    public bool HoldsFor(in Summary summary, ByteBuffer scratch)
    {
        var value = summary[Field];
        var matches = !value.IsEmpty && (Values is null || Values.Contains(Escaping.Unquote(value, scratch)));
        return matches != IsNegated;
    }
}

/// <summary>Conditions that must all hold: the one evaluator behind checks, lists of networks and enrichment.</summary>
/// <remarks>
/// Those on the address are kept apart from those on its records, as a list of networks asks each kind only where it
/// may have changed.
/// </remarks>
internal sealed class ConditionSet(AddressCondition[] onAddress, FieldCondition[] onFields)
{
    /// <summary>No conditions, which always hold.</summary>
    public static ConditionSet None { get; } = new([], []);

    public IReadOnlyList<AddressCondition> OnAddress => onAddress;

    public IEnumerable<SummaryField> Fields => onFields.Select(condition => condition.Field);

    /// <summary>A sentence for each field that must have two values at once, where either was surely meant.</summary>
    public IEnumerable<string> Contradictions =>
        from condition in onFields
        where condition is { Values: not null, IsNegated: false }
        group condition.Values!.All by condition.Field.Name into lists
        where !lists.First().Any(value => lists.All(list => list.Contains(value)))
        let example = $"{lists.Key}={lists.First().First()},{lists.Last().First()}"
        select $"{lists.Key} never has two values at once. For either, write one list: {MessageText.Quoted(example)}.";

    /// <param name="address">Null if it is unknown.</param>
    /// <param name="summary">Its summary in English. The default has every field unknown.</param>
    /// <param name="scratch">Room for text that has to be unescaped.</param>
    public bool HoldFor(MmdbAddress? address, in Summary summary, ByteBuffer scratch) =>
        HoldForFields(summary, scratch) && HoldForAddress(address);

    private bool HoldForAddress(MmdbAddress? address)
    {
        foreach (var condition in onAddress)
        {
            if (!condition.HoldsFor(address))
                return false;
        }

        return true;
    }

    public bool HoldForFields(in Summary summary, ByteBuffer scratch)
    {
        foreach (var condition in onFields)
        {
            if (!condition.HoldsFor(summary, scratch))
                return false;
        }

        return true;
    }
}
