using System.Buffers;
using System.Buffers.Text;
using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Formatting;
using FastGeo.Http.Messages;
using FastGeo.Parsing;

namespace FastGeo.Http.Dispatch;

/// <summary>Finds the token in a request.</summary>
internal static class Credentials
{
    private const int SecretsFromEachEnd = 4;

    /// <summary>Gives the secret in one value of a header or one parameter, or nothing.</summary>
    private delegate ReadOnlySpan<byte> SecretReader(ReadOnlySpan<byte> value, ByteBuffer scratch);

    /// <summary>The first of its places that is filled decides.</summary>
    public static Credential In(scoped in Request request, ByteBuffer scratch)
    {
        if (!request.Query.ApiKey.IsEmpty)
            return new(request.Query.ApiKey);
        if (!request.Query.Token.IsEmpty)
            return new(request.Query.Token);
        if (!request.ApiKey.IsEmpty)
            return new(request.ApiKey);

        // This comes last, because a proxy may pass on one that was meant for another service.
        return InAuthorization(request.Authorization, scratch);
    }

    /// <summary>All that may be a proxy's token, from every place, as lines.</summary>
    /// <remarks>
    /// Each costs a SHA-256, and a visitor can send thousands. A proxy puts its own before or after the visitor's, so a
    /// few from each end of each place are enough, and no number of the visitor's can push it out.
    /// </remarks>
    public static ReadOnlySpan<byte> AllIn(scoped in Request request, ByteBuffer scratch, ByteBuffer lines)
    {
        lines.Clear();

        // The values of a repeated header have been joined by commas. But a comma may also be a part of one token.
        if (request.ApiKey.Contains((byte)','))
            AppendLine(request.ApiKey, lines);
        AppendFromBothEnds(request.ApiKey, (byte)',', (value, _) => value.Trim((byte)' '), scratch, lines);
        AppendFromBothEnds(request.Query.Text, (byte)'&', Query.TokenIn, scratch, lines);
        if (request.Authorization.Contains((byte)','))
            AppendLine(InAuthorization(request.Authorization, scratch).Secret, lines);
        AppendFromBothEnds(
            request.Authorization,
            (byte)',',
            (value, room) => InAuthorization(value.Trim((byte)' '), room).Secret,
            scratch,
            lines
        );
        return lines.Span;
    }

    private static void AppendFromBothEnds(
        ReadOnlySpan<byte> values,
        byte separator,
        SecretReader read,
        ByteBuffer scratch,
        ByteBuffer lines
    )
    {
        AppendFromOneEnd(values, isFromEnd: false);
        if (values.Contains(separator))
            AppendFromOneEnd(values, isFromEnd: true);

        void AppendFromOneEnd(ReadOnlySpan<byte> rest, bool isFromEnd)
        {
            var taken = 0;
            while (taken < SecretsFromEachEnd && !rest.IsEmpty)
            {
                var secret = read(TakeValue(ref rest, separator, isFromEnd), scratch);

                // Only a token that was hashed by hand can be shorter, and it counts only as the first or the last secret.
                var minLength = taken == 0 ? 1 : TokenTerms.MinSecretLength;
                if (secret.Length < minLength)
                    continue;
                AppendLine(secret, lines);
                taken++;
            }
        }
    }

    private static ReadOnlySpan<byte> TakeValue(ref ReadOnlySpan<byte> values, byte separator, bool isFromEnd)
    {
        var all = values;
        var at = isFromEnd ? all.LastIndexOf(separator) : all.IndexOf(separator);
        if (at < 0)
        {
            values = default;
            return all;
        }

        values = isFromEnd ? all[..at] : all[(at + 1)..];
        return isFromEnd ? all[(at + 1)..] : all[..at];
    }

    // A secret with an encoded line break in it would count as many.
    private static void AppendLine(ReadOnlySpan<byte> secret, ByteBuffer lines)
    {
        if (!secret.Contains((byte)'\n'))
            lines.Append(secret).Append('\n');
    }

    private static Credential InAuthorization(ReadOnlySpan<byte> header, ByteBuffer scratch)
    {
        var space = header.IndexOf((byte)' ');
        if (space <= 0)
            return default;

        var scheme = header[..space];
        var value = header[space..].TrimStart((byte)' ');
        if (scheme.EqualsIgnoreCase("Bearer"u8) || scheme.EqualsIgnoreCase("Token"u8))
            return new(value);
        return scheme.EqualsIgnoreCase("Basic"u8) ? new(SecretOfBasicLogin(value, scratch)) : default;
    }

    // The password; or the user's name where the password is empty, as after "curl -u TOKEN:".
    private static ReadOnlySpan<byte> SecretOfBasicLogin(ReadOnlySpan<byte> base64, ByteBuffer scratch)
    {
        var room = scratch.GetSpan(base64.Length);
        var status = Base64.DecodeFromUtf8(base64, room, out _, out var length);
        if (status != OperationStatus.Done)
            return base64;
        scratch.Advance(length);

        var login = room[..length];
        var colon = login.IndexOf((byte)':');
        var password = login[(colon + 1)..];
        return colon >= 0 && password.IsEmpty ? login[..colon] : password;
    }
}
