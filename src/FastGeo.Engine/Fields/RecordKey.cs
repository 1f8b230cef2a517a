namespace FastGeo.Fields;

/// <summary>The form that a record's value must have for a key to be used.</summary>
internal enum KeyForm
{
    /// <summary>The field's value.</summary>
    Value,

    /// <summary>A map from language to the value.</summary>
    Names,

    /// <summary>Two letters. Some vendors keep a code under a key where others keep a name.</summary>
    Code,

    /// <summary>Any text other than two letters.</summary>
    NotCode,
}

/// <summary>Where one vendor stores one field in its records.</summary>
/// <param name="Path">
/// Keys joined by dots. <c>0</c> is an array's first item, and an empty path is the record itself.
/// </param>
/// <param name="Form">The form that the value must have.</param>
/// <param name="When">
/// The key is used only if the record has all of these shape flags. This keeps a generic key such as "name" from being
/// misread.
/// </param>
/// <param name="Unless">The key is ignored if the record has any of these shape flags.</param>
internal readonly record struct RecordKey(
    string Path,
    KeyForm Form,
    RecordShape When = default,
    RecordShape Unless = default
)
{
    public static RecordKey Key(string path, KeyForm form = KeyForm.Value) => new(path, form);

    public static RecordKey Names(string path) => new(path, KeyForm.Names);

    /// <summary>
    /// Creates a top-level key of a flat location record. It is used only if the record has a country and does not
    /// describe the network's owner.
    /// </summary>
    public static RecordKey Flat(string key, KeyForm form = KeyForm.Value) =>
        new(key, form, When: RecordShape.HasCountry, Unless: RecordShape.DescribesOwner);

    /// <summary>
    /// Creates the keys for MaxMind's traits. Each trait may be at the top level of the record, under <c>traits</c>, or
    /// under <c>anonymous_ip</c> in ip66's files.
    /// </summary>
    public static IEnumerable<RecordKey> Traits(params string[] keys) =>
        from key in keys
        from parent in (string[])["", "traits.", "anonymous_ip."]
        select Key(parent + key);

    public RecordKey OnlyIf(RecordShape shape) => this with { When = When | shape };

    public RecordKey ExceptIf(RecordShape shape) => this with { Unless = Unless | shape };

    public bool CountsIn(RecordShape shape) => (shape & When) == When && (shape & Unless) == 0;
}
