namespace FastGeo.Access;

/// <summary>What a caller presented as its token. The default stands for nothing at all.</summary>
internal readonly ref struct Credential(ReadOnlySpan<byte> secret)
{
    /// <summary>True even for an empty secret, which is a wrong token and not a missing one.</summary>
    public bool IsGiven { get; } = true;

    public ReadOnlySpan<byte> Secret { get; } = secret;
}
