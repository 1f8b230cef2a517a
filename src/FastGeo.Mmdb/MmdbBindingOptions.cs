namespace FastGeo.Mmdb;

/// <summary>Options for a <see cref="MmdbBinding{T}"/>.</summary>
public sealed class MmdbBindingOptions
{
    /// <summary>
    /// How many decoded objects to keep, by offset; none by default. Callers share a cached object, so it should be
    /// immutable. A type that takes the network or an injected value is never cached.
    /// </summary>
    public int CacheSize { get; init; }

    /// <summary>
    /// Values for <c>[Inject]</c> members, by name. Unless it is set here, <c>ip_address</c> is the address as text.
    /// </summary>
    public IReadOnlyDictionary<string, object>? Inject { get; init; }
}
