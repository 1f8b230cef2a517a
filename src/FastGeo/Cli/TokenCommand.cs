using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Formatting;

namespace FastGeo.Cli;

internal static class TokenCommand
{
    // Each option has the same name as its key in the token file. Generate relies on this.
    private static readonly Option<string>[] Terms =
    [
        new("--user")
        {
            HelpName = "NAME",
            Description = "Who owns the token.",
            Required = true,
        },
        new("--name") { HelpName = "TEXT", Description = "What it is for." },
        new("--scopes") { HelpName = "a,b", Description = "lookup (the default), export, metrics or admin." },
        new("--expires") { HelpName = "30d|DATE", Description = "When it stops working." },
        new("--rate") { HelpName = "N/s", Description = "Requests a second." },
        new("--quota") { HelpName = "N/day|N/month", Description = "Lookups in a UTC day or month." },
    ];

    private static readonly Option<string> User = new("--user")
    {
        HelpName = "NAME",
        Description = "Only this user's tokens.",
    };
    private static readonly Argument<string> Id = new("ID")
    {
        Description = "The token's id, as \"token list\" shows it.",
    };

    public static Command Create()
    {
        var generate = new Command("generate", "Make a token, and print it this once.");
        foreach (var term in Terms)
            generate.Add(term);
        var list = new Command("list", "List tokens with their limits and usage.") { User, StoredTokens.Json };
        var revoke = new Command("revoke", "Revoke a token.") { Id };
        return new("token", "Make, list and revoke tokens.")
        {
            StoredTokens.WithTokenStores(generate, Generate),
            StoredTokens.WithTokenStores(list, List),
            StoredTokens.WithTokenStores(revoke, (parsed, stored, _) => Revoke(parsed, stored)),
        };
    }

    private static void Generate(ParseResult parsed, StoredTokens stored, Output output)
    {
        var now = DateTimeOffset.UtcNow;
        var terms = new TokenTerms();
        foreach (var option in Terms)
        {
            if (parsed.GetValue(option) is { } value)
                terms = terms.With(option.Name.TrimStart('-'), value, now);
        }

        var secret = TokenEditor.NewSecret();
        var grant = stored.Create(secret, terms);
        output.Line(secret);
        Output.Messages.Info(
            "token_created",
            $"Made token {grant.Hash.Id} for {terms.User}. Only its hash is stored, so it cannot be shown again."
        );
        if (terms.Expires <= now)
            Output.Messages.Warn("token_expired", "Its expiry is in the past, so it does not work.");
    }

    private static void List(ParseResult parsed, StoredTokens stored, Output output)
    {
        var user = parsed.GetValue(User);
        var tokens = stored.Reports().FindAll(token => user is null || token.User == user);
        if (parsed.GetValue(StoredTokens.Json))
        {
            output.Buffer.AppendJson(tokens, AccessJson.Default.ListTokenReport).Append('\n');
            return;
        }

        output.Table([
            ["ID", "USER", "NAME", "SCOPES", "EXPIRES", "RATE", "QUOTA", "TODAY", "MONTH"],
            .. tokens.Select(RowOf),
        ]);
    }

    private static string[] RowOf(TokenReport token)
    {
        var expiry = token.Expires is { } time ? TimeText.Of(time) : "never";
        return
        [
            token.Id,
            token.User,
            token.Name ?? "-",
            string.Join(',', token.Scopes),
            token.Expired ? "expired" : expiry,
            token.Rate ?? "-",
            token.Quota ?? "-",
            $"{token.Usage.Today}",
            $"{token.Usage.Month}",
        ];
    }

    private static void Revoke(ParseResult parsed, StoredTokens stored)
    {
        var id = parsed.GetRequiredValue(Id).Trim();
        var removed = stored.Revoke(Revocation.OfToken(id));
        if (removed is not [var revoked, ..])
        {
            // The user may have passed the secret token by mistake, so echo the value only if it is no longer than an
            // id.
            var given = id.Length <= 12 ? $"the id {id}" : "that id";
            throw new FailureException(
                $"No token has {given}. An id is the 12 hex digits that \"fastgeo token list\" shows."
            );
        }

        Output.Messages.Info("token_revoked", $"Revoked token {revoked.Hash.Id} of {revoked.Terms.User}.");
    }
}
