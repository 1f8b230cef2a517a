namespace FastGeo.Lookup.Fields;

/// <summary>What a record must hold under a key, for that key to count.</summary>
internal enum KeyForm
{
    /// <summary>The field's value.</summary>
    Value,

    /// <summary>A map from language to the value.</summary>
    Names,

    /// <summary>A two-letter code. Some vendors keep a code under a key where others keep a name.</summary>
    Code,

    /// <summary>Any text but a two-letter code.</summary>
    NotCode,
}

/// <summary>Where one vendor keeps one field.</summary>
/// <param name="Path">Keys joined by dots. <c>0</c> is an array's first item.</param>
/// <param name="Form">What must be there.</param>
/// <param name="RequiredField">
/// The name of another summary field. This key counts only if the record has one of that field's keys too, which keeps
/// a common word such as "name" from being misread in an unknown schema.
/// </param>
internal readonly record struct RecordKey(string Path, KeyForm Form, string? RequiredField = null)
{
    public static RecordKey Key(string path, KeyForm form = KeyForm.Value) => new(path, form);

    public static RecordKey Names(string path) => new(path, KeyForm.Names);

    /// <summary>A key of a flat place record. It counts only beside a country's code.</summary>
    public static RecordKey Flat(string key, KeyForm form = KeyForm.Value) =>
        new(key, form, RequiredField: "country_code");
}
