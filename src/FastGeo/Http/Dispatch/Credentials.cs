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

    /// <summary>Extracts the secret from one header value or query parameter. Returns empty if there is none.</summary>
    private delegate ReadOnlySpan<byte> SecretReader(ReadOnlySpan<byte> value, ByteBuffer scratch);

    // A browser behind a proxy with Basic authentication cannot leave out that login. With this as its X-API-Key, a page
    // says that the login is not a token.
    private static ReadOnlySpan<byte> NoToken => "-"u8;

    /// <summary>
    /// Returns the first credential present, in this order: <c>?apikey</c>, <c>?token</c>, <c>X-API-Key</c>,
    /// <c>Authorization</c>.
    /// </summary>
    public static Credential In(scoped in Request request, ByteBuffer scratch)
    {
        if (!request.Query.ApiKey.IsEmpty)
            return new(request.Query.ApiKey);
        if (!request.Query.Token.IsEmpty)
            return new(request.Query.Token);
        if (!request.ApiKey.IsEmpty)
            return request.ApiKey.SequenceEqual(NoToken) ? default : new(request.ApiKey);

        // Authorization comes last, because a proxy may forward a value that was meant for another service.
        return InAuthorization(request.Authorization, scratch);
    }

    /// <summary>Collects the candidates for a proxy's token from the headers and the query, one per line.</summary>
    /// <remarks>
    /// Checking a candidate costs a SHA-256, and a visitor can send thousands. A proxy adds its token before or after
    /// the visitor's values, so a few candidates from each end of each list are enough. The visitor cannot crowd the
    /// proxy's token out, however many values it sends.
    /// </remarks>
    public static ReadOnlySpan<byte> CandidatesIn(scoped in Request request, ByteBuffer scratch, ByteBuffer lines)
    {
        lines.Clear();

        // The values of a repeated header have been joined with commas. A token may also contain a comma, so try the
        // whole value too.
        if (request.ApiKey.Contains((byte)','))
            AppendLine(request.ApiKey, lines);
        AppendFromBothEnds(request.ApiKey, (byte)',', (value, _) => value.Trim((byte)' '), scratch, lines);
        AppendFromBothEnds(request.Query.Text, (byte)'&', Query.TokenIn, scratch, lines);
        if (request.Authorization.Contains((byte)','))
            AppendLine(InAuthorization(request.Authorization, scratch).Secret, lines);
        AppendFromBothEnds(
            request.Authorization,
            (byte)',',
            (value, buffer) => InAuthorization(value.Trim((byte)' '), buffer).Secret,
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

                // A secret can be shorter than the minimum only if the operator hashed it by hand. Accept such a short
                // secret only as the first candidate from either end.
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

    // Skip a secret that contains a decoded line break, since it would be read back as several candidates.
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

    // Returns the password, or the user name if the password is empty, as with "curl -u TOKEN:".
    private static ReadOnlySpan<byte> SecretOfBasicLogin(ReadOnlySpan<byte> base64, ByteBuffer scratch)
    {
        var buffer = scratch.GetSpan(base64.Length);
        var status = Base64.DecodeFromUtf8(base64, buffer, out _, out var length);
        if (status != OperationStatus.Done)
            return base64;
        scratch.Advance(length);

        var login = buffer[..length];
        var colon = login.IndexOf((byte)':');
        var password = login[(colon + 1)..];
        return colon >= 0 && password.IsEmpty ? login[..colon] : password;
    }
}
