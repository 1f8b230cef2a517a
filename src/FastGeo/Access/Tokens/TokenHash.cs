using System.Buffers;
using System.Buffers.Binary;
using System.Security.Cryptography;

namespace FastGeo.Access.Tokens;

/// <summary>The SHA-256 hash of a token's secret. FastGeo saves only this hash, never the secret.</summary>
internal readonly record struct TokenHash(UInt128 High, UInt128 Low)
{
    /// <summary>The first 12 hex digits, which identify the token to users and in logs.</summary>
    public string Id => ((ulong)(High >> 80)).ToString("x12", null);

    public static TokenHash Of(ReadOnlySpan<byte> secret)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(secret, hash);
        return From(hash);
    }

    public static bool TryParse(ReadOnlySpan<char> hex, out TokenHash hash)
    {
        Span<byte> bytes = stackalloc byte[SHA256.HashSizeInBytes];
        var isValid =
            hex.Length == 2 * bytes.Length && Convert.FromHexString(hex, bytes, out _, out _) == OperationStatus.Done;
        hash = From(bytes);
        return isValid;
    }

    public override string ToString() => $"{High:x32}{Low:x32}";

    private static TokenHash From(ReadOnlySpan<byte> bytes) =>
        new(BinaryPrimitives.ReadUInt128BigEndian(bytes), BinaryPrimitives.ReadUInt128BigEndian(bytes[16..]));
}
