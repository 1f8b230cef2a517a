namespace FastGeo.Fields;

/// <summary>What a record must hold under a key, for that key to count.</summary>
internal enum KeyForm
{
    /// <summary>The field's value.</summary>
    Value,

    /// <summary>A map from language to the value.</summary>
    Names,

    /// <summary>Two letters. Some vendors keep a code under a key where others keep a name.</summary>
    Code,

    /// <summary>Any text but two letters.</summary>
    NotCode,
}

/// <summary>Where one vendor keeps one field.</summary>
/// <param name="Path">Keys joined by dots. <c>0</c> is an array's first item, and no key at all is the record.</param>
/// <param name="Form">What must be there.</param>
/// <param name="When">
/// The key counts only in a record with this shape, which keeps a common word such as "name" from being misread.
/// </param>
/// <param name="Unless">It does not count in a record with this shape.</param>
internal readonly record struct RecordKey(
    string Path,
    KeyForm Form,
    RecordShape When = default,
    RecordShape Unless = default
)
{
    public static RecordKey Key(string path, KeyForm form = KeyForm.Value) => new(path, form);

    public static RecordKey Names(string path) => new(path, KeyForm.Names);

    /// <summary>A key of a flat place record.</summary>
    public static RecordKey Flat(string key, KeyForm form = KeyForm.Value) =>
        new(key, form, When: RecordShape.HasCountry, Unless: RecordShape.DescribesOwner);

    /// <summary>
    /// MaxMind's keys for a trait: at the top of the record, under <c>traits</c>, or under ip66's <c>anonymous_ip</c>.
    /// </summary>
    public static IEnumerable<RecordKey> Traits(params string[] keys) =>
        from key in keys
        from parent in (string[])["", "traits.", "anonymous_ip."]
        select Key(parent + key);

    public RecordKey OnlyIf(RecordShape shape) => this with { When = When | shape };

    public RecordKey ExceptIf(RecordShape shape) => this with { Unless = Unless | shape };

    public bool CountsIn(RecordShape shape) => (shape & When) == When && (shape & Unless) == 0;
}
