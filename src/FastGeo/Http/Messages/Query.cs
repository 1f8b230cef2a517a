using System.Runtime.CompilerServices;
using System.Text;
using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Http.Messages;

/// <summary>
/// The decoded query parameters. Names are case-insensitive, the first value of a repeated parameter wins, and an empty
/// value counts as absent.
/// </summary>
internal ref struct Query
{
    public ReadOnlySpan<byte> Ip;
    public ReadOnlySpan<byte> ApiKey;
    public ReadOnlySpan<byte> Token;
    public ReadOnlySpan<byte> Lang;
    public ReadOnlySpan<byte> Fields;

    /// <summary>The whole query, as it was sent.</summary>
    public ReadOnlySpan<byte> Text;

    /// <summary>Extracts the parameters that lookups use, in one pass.</summary>
    public void Parse(ReadOnlySpan<byte> text, ByteBuffer scratch)
    {
        Text = text;
        var isEncoded = text.Contains((byte)'%');
        while (!text.IsEmpty)
        {
            text = SplitOffPair(text, out var name, out var value);
            if (isEncoded)
            {
                name = Decode(name, scratch);
                value = Decode(value, scratch);
            }

            // Keep '+' in a token, where it may be a base64 digit. Around an address it can only be an encoded space.
            switch (name.Length)
            {
                case 2 when Ip.IsEmpty && name.EqualsIgnoreCase("ip"u8):
                    Ip = value.Trim((byte)'+');
                    break;
                case 6 when ApiKey.IsEmpty && name.EqualsIgnoreCase("apikey"u8):
                    ApiKey = value;
                    break;
                case 6 when Fields.IsEmpty && name.EqualsIgnoreCase("fields"u8):
                    Fields = value;
                    break;
                case 5 when Token.IsEmpty && name.EqualsIgnoreCase("token"u8):
                    Token = value;
                    break;
                case 4 when Lang.IsEmpty && name.EqualsIgnoreCase("lang"u8):
                    Lang = value;
                    break;
            }
        }
    }

    /// <summary>Gets any other parameter by name, or null if it is absent.</summary>
    public readonly string? this[string wanted]
    {
        get
        {
            var text = Text;
            while (!text.IsEmpty)
            {
                text = SplitOffPair(text, out var name, out var value);
                if (Ascii.EqualsIgnoreCase(name, wanted) && !value.IsEmpty)
                    return DecodeFreeText(value);
            }

            return null;
        }
    }

    /// <summary>Returns the value of a <c>name=value</c> pair if its name is <c>apikey</c> or <c>token</c>.</summary>
    public static ReadOnlySpan<byte> TokenIn(ReadOnlySpan<byte> pair, ByteBuffer scratch)
    {
        SplitOffPair(pair, out var name, out var value);
        name = Decode(name, scratch);
        return name.EqualsIgnoreCase("apikey"u8) || name.EqualsIgnoreCase("token"u8) ? Decode(value, scratch) : default;
    }

    /// <summary>
    /// Undoes percent-encoding. A '%' without two hex digits stands for itself, as in the zone <c>%eth0</c>.
    /// </summary>
    public static ReadOnlySpan<byte> Decode(ReadOnlySpan<byte> text, ByteBuffer scratch)
    {
        if (!text.Contains((byte)'%'))
            return text;

        var decoded = scratch.GetSpan(text.Length);
        var length = 0;
        while (!text.IsEmpty)
        {
            var isEscape = StartsWithEscape(text);
            decoded[length] = isEscape ? ValueOfEscape(text) : text[0];
            length++;
            text = text[(isEscape ? "%XX".Length : 1)..];
        }

        scratch.Advance(length);
        return decoded[..length];
    }

    // HTML forms and most clients send a space as '+'.
    private static string DecodeFreeText(ReadOnlySpan<byte> value)
    {
        var withSpaces = value.ToArray().AsSpan();
        withSpaces.Replace((byte)'+', (byte)' ');
        return Encoding.UTF8.GetString(Decode(withSpaces, new(value.Length + 1)));
    }

    private static bool StartsWithEscape(ReadOnlySpan<byte> text) =>
        text is [(byte)'%', var high, var low, ..]
        && char.IsAsciiHexDigit((char)high)
        && char.IsAsciiHexDigit((char)low);

    private static byte ValueOfEscape(ReadOnlySpan<byte> escape) =>
        (byte)((Uri.FromHex((char)escape[1]) << 4) | Uri.FromHex((char)escape[2]));

    // Splits off the first name and value, and returns the remaining text.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> SplitOffPair(
        ReadOnlySpan<byte> text,
        out ReadOnlySpan<byte> name,
        out ReadOnlySpan<byte> value
    )
    {
        var end = text.IndexOf((byte)'&');
        var pair = end < 0 ? text : text[..end];
        var equals = 0;
        while (equals < pair.Length && pair[equals] != '=')
            equals++;
        name = pair[..equals];
        value = equals < pair.Length ? pair[(equals + 1)..] : default;
        return end < 0 ? default : text[(end + 1)..];
    }
}
