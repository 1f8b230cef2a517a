namespace FastGeo.Enrichment;

internal enum InputWarning
{
    SeveralAddresses,
    AddressesInText,
    ColumnMissing,
    UnclosedQuote,
    RowsInCell,
}

/// <summary>Tells the user how an input is being read. Each kind of warning is given once for all inputs.</summary>
internal sealed class InputWarnings(Action<string> warn)
{
    private readonly HashSet<InputWarning> _given = [];

    /// <summary>The name of the input that is being read.</summary>
    public string InputName { get; set; } = "";

    public void Once(InputWarning kind, string message)
    {
        if (_given.Add(kind))
            warn($"{InputName}: {message}");
    }
}
