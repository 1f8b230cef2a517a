using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace FastGeo.Downloads;

/// <summary>Extracts a server's error message from a response body, as one short line with secrets masked.</summary>
internal static partial class ServerErrorMessage
{
    private const int MaxBodyBytes = 4096;
    private const int MaxLength = 300;
    private const int MinSecretLength = 4;
    private const string Mask = "***";

    /// <summary>Returns the message, or an empty string if the body has none or is HTML or binary.</summary>
    /// <param name="body">The response body.</param>
    /// <param name="urls">
    /// The requested URLs. Their paths and query values are masked if the server echoes them.
    /// </param>
    /// <param name="login">The user and password, if any were sent.</param>
    public static string In(Stream body, Uri[] urls, string? login)
    {
        var text = TextOf(StartOf(body));
        var secrets = urls.SelectMany(url => SecretsOf(url, login));
        foreach (var secret in secrets.OrderByDescending(secret => secret.Length))
            text = text.Replace(secret, Mask, StringComparison.OrdinalIgnoreCase);

        text = LikelyKey().Replace(Blanks().Replace(text, " ").Trim(), Mask);
        return text.Length > MaxLength ? text[..MaxLength] + "…" : text;
    }

    private static IEnumerable<string> SecretsOf(Uri url, string? login)
    {
        var values = url.Query.Split('&').Select(pair => pair[(pair.IndexOf('=') + 1)..]);
        var password = login?[(login.IndexOf(':') + 1)..] ?? "";
        var encoded = Convert.ToBase64String(Encoding.UTF8.GetBytes(login ?? ""));
        string[] secrets =
        [
            .. values,
            .. values.Select(Uri.UnescapeDataString),
            url.AbsolutePath,
            login ?? "",
            password,
            encoded,
        ];
        return secrets.Where(secret => secret.Length >= MinSecretLength);
    }

    private static string StartOf(Stream source)
    {
        try
        {
            var body = new byte[MaxBodyBytes];
            var length = source.ReadAtLeast(body, body.Length, throwOnEndOfStream: false);
            return Encoding.UTF8.GetString(body, 0, length).Trim();
        }
        catch (IOException)
        {
            return "";
        }
    }

    private static string TextOf(string body)
    {
        if (body is not ['{', ..])
            return body is ['<', ..] || body.ContainsAny('\uFFFD', '\0') ? "" : body;

        try
        {
            using var json = JsonDocument.Parse(body);
            var reasons = json.RootElement.EnumerateObject().Where(member => member.Name is "error" or "message");
            return string.Join(' ', reasons.Select(member => member.Value.ToString()));
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return "";
        }
    }

    [GeneratedRegex(@"[\s\p{C}]+")]
    private static partial Regex Blanks();

    // A long run of letters and digits that has a digit in it.
    [GeneratedRegex(@"(?=[A-Za-z_]*[0-9])[A-Za-z0-9_]{14,}")]
    private static partial Regex LikelyKey();
}
