using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FastGeo.Access.Tokens;

/// <summary>The tokens in force. A reload makes the next set, so a revoked token is in no cache either.</summary>
internal sealed class TokenSet
{
    // 2^64 over the golden ratio, as in Fibonacci hashing.
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    private readonly Dictionary<TokenHash, Token> _tokens = [];

    // SHA-256 costs several lookups, so secrets that have passed it are kept in a two-way set-associative cache. The
    // set is picked by a hash with a random key, so that timing tells nothing of a stored secret.
    private readonly VerifiedSecret?[] _verified;
    private readonly ulong _key = BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong)));

    /// <summary>Of two tokens with one hash, the first stands.</summary>
    public TokenSet(IEnumerable<Token> tokens)
    {
        foreach (var token in tokens)
            _tokens.TryAdd(token.Hash, token);
        _verified = new VerifiedSecret[BitOperations.RoundUpToPowerOf2((uint)Math.Max(256, 8 * _tokens.Count))];
    }

    public IReadOnlyCollection<Token> All => _tokens.Values;

    public Token? Find(TokenHash hash) => _tokens.GetValueOrDefault(hash);

    /// <summary>The token with this text, expired or not.</summary>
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

    // The last word overlaps the one before it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong WordAt(ReadOnlySpan<byte> bytes, int at) =>
        MemoryMarshal.Read<ulong>(bytes[Math.Min(at, bytes.Length - sizeof(ulong))..]);

    private sealed record VerifiedSecret(byte[] Secret, Token Token)
    {
        // In constant time, like CryptographicOperations.FixedTimeEquals, but a word at a time.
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
