using System.Collections.Frozen;
using System.Text;
using FastGeo.Http.Memory;
using Microsoft.Net.Http.Headers;

namespace FastGeo.Http.Lanes;

/// <summary>
/// How Kestrel reads headers' values. Proxies pass on whatever their visitors sent, so no byte may be a reason to
/// refuse: each is one character, as in Latin-1, and a NUL is a space (RFC 9110, section 5.5).
/// </summary>
/// <remarks>It is the one place that sees each header as it is parsed, so it also charges the client for it.</remarks>
internal sealed class HeaderEncoding(bool keepsNul) : Encoding
{
    private static readonly HeaderEncoding Lenient = new(keepsNul: false);
    private static readonly HeaderEncoding Exact = new(keepsNul: true);

    // These say where a request ends or is going, so a NUL in them is still refused.
    private static readonly FrozenSet<string> Strict = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        [HeaderNames.Host, HeaderNames.Connection, HeaderNames.ContentLength, HeaderNames.TransferEncoding]
    );

    public static Encoding For(string name)
    {
        var account = ClientAccount.Current;
        // Every HTTP/2 request has a :path, or is a CONNECT. Kestrel skips this call for the :method of a GET or POST.
        if (name is ":path" or ":method")
            account?.BeginStreamHead();
        account?.AddHeader(MemoryCosts.Header);
        ChargeIfLong(name.Length);
        return name.StartsWith(':') || Strict.Contains(name) ? Exact : Lenient;
    }

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex) =>
        GetChars(bytes.AsSpan(byteIndex, byteCount), chars.AsSpan(charIndex));

    public override int GetChars(ReadOnlySpan<byte> bytes, Span<char> chars)
    {
        var count = Latin1.GetChars(bytes, chars);
        if (!keepsNul)
            chars[..count].Replace('\0', ' ');
        ChargeIfLong(count);
        return count;
    }

    // The base class would copy through arrays for these two, which are the ones that Kestrel reaches.
    public override unsafe int GetChars(byte* bytes, int byteCount, char* chars, int charCount) =>
        GetChars(new ReadOnlySpan<byte>(bytes, byteCount), new Span<char>(chars, charCount));

    public override unsafe int GetCharCount(byte* bytes, int count) => count;

    public override int GetCharCount(byte[] bytes, int index, int count) => count;

    public override int GetMaxCharCount(int byteCount) => byteCount;

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex) =>
        Latin1.GetBytes(chars, charIndex, charCount, bytes, byteIndex);

    public override int GetByteCount(char[] chars, int index, int count) => count;

    public override int GetMaxByteCount(int charCount) => charCount;

    private static void ChargeIfLong(int characters)
    {
        if (characters > MemoryCosts.ShortText)
            ClientAccount.Current?.AddHeader(sizeof(char) * characters);
    }
}
