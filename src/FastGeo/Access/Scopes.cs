namespace FastGeo.Access;

[Flags]
internal enum Scopes
{
    None = 0,
    Lookup = 1,
    Export = 2,
    Metrics = 4,
    Admin = 8,
    All = Lookup | Export | Metrics | Admin,
}

internal static class ScopeNames
{
    private static readonly (Scopes Scope, string Name)[] Names =
    [
        (Scopes.Lookup, "lookup"),
        (Scopes.Export, "export"),
        (Scopes.Metrics, "metrics"),
        (Scopes.Admin, "admin"),
    ];

    public static string[] ToNames(this Scopes scopes) =>
        [.. Names.Where(each => scopes.HasFlag(each.Scope)).Select(each => each.Name)];

    /// <summary>Parses one or more scope names separated by commas.</summary>
    public static bool TryParse(string text, out Scopes scopes)
    {
        scopes = Scopes.None;
        foreach (var name in text.Split(',', StringSplitOptions.TrimEntries))
        {
            var scope = Array.Find(Names, each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Scope;
            if (scope == Scopes.None)
                return false;
            scopes |= scope;
        }

        return true;
    }
}
