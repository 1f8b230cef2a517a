namespace FastGeo.Access;

/// <summary>The secret that a caller sent as its token. The default value means that none was sent.</summary>
internal readonly ref struct Credential(ReadOnlySpan<byte> secret)
{
    /// <summary>True even for an empty secret, which counts as an invalid token rather than a missing one.</summary>
    public bool IsGiven { get; } = true;

    public ReadOnlySpan<byte> Secret { get; } = secret;
}
