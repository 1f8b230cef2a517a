using System.CommandLine;
using FastGeo.Access;
using FastGeo.Text;

namespace FastGeo.Cli;

internal static class TokenCommand
{
    // Each is named for its key in the token file.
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
        return new("token", "Make, list and revoke tokens.")
        {
            StoredTokens.Using(generate, Generate),
            StoredTokens.Using(
                new("list", "List tokens with their limits and usage.") { User, StoredTokens.Json },
                List
            ),
            StoredTokens.Using(new("revoke", "Revoke a token.") { Id }, (parsed, stored, _) =>
                Revoke(parsed.GetRequiredValue(Id).Trim(), stored)
            ),
        };
    }

    private static void Generate(ParseResult parsed, StoredTokens stored, Output output)
    {
        var now = DateTimeOffset.UtcNow;
        var terms = Terms.Aggregate(new TokenTerms(), (terms, option) =>
            parsed.GetValue(option) is { } value ? terms.With(option.Name[2..], value, now) : terms
        );
        var secret = TokenEditor.NewSecret();
        var grant = stored.Editor.Create(secret, terms, StoredTokens.Operator);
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
        var tokens = stored.Reports().FindAll(token => parsed.GetValue(User) is not { } user || token.User == user);
        if (parsed.GetValue(StoredTokens.Json))
        {
            output.Buffer.AppendJson(tokens, AccessJson.Default.ListTokenReport).Append('\n');
            return;
        }

        output.Table([
            ["ID", "USER", "NAME", "SCOPES", "EXPIRES", "RATE", "QUOTA", "TODAY", "MONTH"],
            .. tokens.Select(token =>
                new[]
                {
                    token.Id,
                    token.User,
                    token.Name ?? "-",
                    string.Join(',', token.Scopes),
                    token.Expired ? "expired"
                    : token.Expires is { } expires ? Notation.Of(expires)
                    : "never",
                    token.Rate ?? "-",
                    token.Quota ?? "-",
                    $"{token.Usage.Today}",
                    $"{token.Usage.Month}",
                }
            ),
        ]);
    }

    private static void Revoke(string id, StoredTokens stored)
    {
        // What was given may be the token itself, so it is repeated only if it has the form of an id.
        if (stored.Editor.Revoke(id, StoredTokens.Operator) is not [var revoked, ..])
        {
            throw new FailureException(
                $"No token has {(id.Length <= 12 ? $"the id {id}" : "that id")}. An id is the 12 hex digits that \"fastgeo token list\" shows."
            );
        }

        Output.Messages.Info("token_revoked", $"Revoked token {revoked.Hash.Id} of {revoked.Terms.User}.");
    }
}
