using System.CommandLine;
using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Formatting;
using FastGeo.Platform;

namespace FastGeo.Cli;

internal static class UserCommand
{
    private static readonly Argument<string> Name = new("NAME");
    private static readonly Option<bool> Yes = new("--yes") { Description = "Do not ask first." };

    public static Command Create() =>
        new("user", "List and remove the users who own tokens.")
        {
            StoredTokens.WithTokenStores(new("list", "List users with their usage.") { StoredTokens.Json }, List),
            StoredTokens.WithTokenStores(
                new("remove", "Remove a user, and revoke all of their tokens.") { Name, Yes },
                (parsed, stored, _) => Remove(parsed, stored)
            ),
        };

    private static void List(ParseResult parsed, StoredTokens stored, Output output)
    {
        var users = UserReport.Of(stored.Reports());
        if (parsed.GetValue(StoredTokens.Json))
        {
            output.Buffer.AppendJson(users, AccessJson.Default.ListUserReport).Append('\n');
            return;
        }

        output.Table([
            ["USER", "TOKENS", "TODAY", "MONTH"],
            .. users.Select(RowOf),
        ]);
    }

    private static string[] RowOf(UserReport user) =>
        [user.Username, $"{user.Tokens}", $"{user.UsageToday}", $"{user.UsageMonth}"];

    private static void Remove(ParseResult parsed, StoredTokens stored)
    {
        var name = parsed.GetRequiredValue(Name);
        if (!parsed.GetValue(Yes))
        {
            var owned = stored.CountOwnedBy(name);
            if (owned == 0)
                throw NoSuchUser(name);
            Confirm(name, owned);
        }

        var revoked = stored.Revoke(Revocation.OfUser(name));
        if (revoked.Count == 0)
            throw NoSuchUser(name);

        Output.Messages.Info("user_removed", $"Removed {name}, and revoked {revoked.Count} token(s).");
    }

    private static FailureException NoSuchUser(string name) =>
        new($"There is no user \"{name}\". \"fastgeo user list\" shows them.");

    private static void Confirm(string name, int owned)
    {
        if (!ProcessContext.Current.IsInputTerminal)
        {
            throw new UsageException(
                $"This would revoke {owned} token(s) of {name}. "
                    + "There is no terminal to ask at, so add --yes to go ahead."
            );
        }

        Console.Error.Write($"Remove {name} and revoke {owned} token(s)? [y/N] ");
        var answer = Console.ReadLine()?.Trim().ToLowerInvariant();
        if (answer is not ("y" or "yes"))
            throw new FailureException("Nothing was removed.");
    }
}
