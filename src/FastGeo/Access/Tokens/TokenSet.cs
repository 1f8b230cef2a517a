using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FastGeo.Access.Tokens;

/// <summary>
/// A fixed set of tokens. A reload builds a new set with an empty cache, so a revoked token cannot stay cached.
/// </summary>
internal sealed class TokenSet
{
    // 2^64 divided by the golden ratio, as in Fibonacci hashing.
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    private readonly Dictionary<TokenHash, Token> _tokens = [];

    // One SHA-256 takes as long as several IP lookups, so verified secrets are kept in a two-way set-associative cache.
    // The slot is chosen by a hash with a random key, so that timing reveals nothing about a cached secret.
    private readonly VerifiedSecret?[] _verified;
    private readonly ulong _key = BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong)));

    /// <summary>Builds the set. If two tokens have the same hash, the first one is kept.</summary>
    public TokenSet(IEnumerable<Token> tokens)
    {
        foreach (var token in tokens)
            _tokens.TryAdd(token.Hash, token);
        _verified = new VerifiedSecret[BitOperations.RoundUpToPowerOf2((uint)Math.Max(256, 8 * _tokens.Count))];
    }

    public IReadOnlyCollection<Token> All => _tokens.Values;

    public Token? Find(TokenHash hash) => _tokens.GetValueOrDefault(hash);

    /// <summary>Returns the token with this secret, even if it has expired, or null if there is none.</summary>
    public Token? Find(ReadOnlySpan<byte> secret)
    {
        if (secret.Length < sizeof(ulong))
            return Find(TokenHash.Of(secret));

        var index = SlotOf(secret);
        if (_verified[index] is { } first && first.Matches(secret))
            return first.Token;
        if (_verified[index ^ 1] is { } second && second.Matches(secret))
            return second.Token;

        var token = Find(TokenHash.Of(secret));
        if (token is null)
            return null;
        var slot = _verified[index] is null ? index : index ^ 1;
        Volatile.Write(ref _verified[slot], new(secret.ToArray(), token));
        return token;
    }

    private int SlotOf(ReadOnlySpan<byte> secret)
    {
        var hash = _key;
        for (var at = 0; at < secret.Length; at += sizeof(ulong))
            hash = BitOperations.RotateLeft((hash ^ WordAt(secret, at)) * Mixer, 29);
        return (int)((hash * Mixer) >> 32) & (_verified.Length - 1);
    }

    // Reads 8 bytes. If fewer remain, reads the last 8 bytes instead, overlapping the previous word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong WordAt(ReadOnlySpan<byte> bytes, int at) =>
        MemoryMarshal.Read<ulong>(bytes[Math.Min(at, bytes.Length - sizeof(ulong))..]);

    private sealed record VerifiedSecret(byte[] Secret, Token Token)
    {
        // Compares in constant time, like CryptographicOperations.FixedTimeEquals, but 8 bytes at a time.
        public bool Matches(ReadOnlySpan<byte> secret)
        {
            if (secret.Length != Secret.Length)
                return false;
            ulong difference = 0;
            for (var at = 0; at < secret.Length; at += sizeof(ulong))
                difference |= WordAt(secret, at) ^ WordAt(Secret, at);
            return difference == 0;
        }
    }
}
