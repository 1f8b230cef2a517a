using System.Collections.Frozen;
using System.Text;
using FastGeo.Http.Memory;
using Microsoft.Net.Http.Headers;

namespace FastGeo.Http.Lanes;

/// <summary>
/// The encoding with which Kestrel decodes header values. Proxies forward whatever their visitors send, so no byte may
/// cause a request to be rejected. Each byte becomes one character, as in Latin-1, and a NUL becomes a space (RFC 9110,
/// section 5.5).
/// </summary>
/// <remarks>
/// This is the only code that sees each header as Kestrel parses it, so it also charges the header's memory to the
/// client.
/// </remarks>
internal sealed class HeaderEncoding(bool keepsNul) : Encoding
{
    private static readonly HeaderEncoding Lenient = new(keepsNul: false);
    private static readonly HeaderEncoding Exact = new(keepsNul: true);

    // These headers control a request's framing or destination, so Kestrel must still reject a NUL in them.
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

    // Kestrel calls these two pointer overloads, and the base class would implement them by copying to arrays.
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
