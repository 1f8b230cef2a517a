using System.Text.Json.Serialization;
using FastGeo.Access.Usage;
using FastGeo.Formatting;

namespace FastGeo.Access.Tokens;

/// <summary>A token as the commands, the admin routes and <c>/user/me</c> show it.</summary>
internal sealed record TokenReport(
    string Id,
    string User,
    string? Name,
    string[] Scopes,
    DateTimeOffset? Created,
    DateTimeOffset? Expires,
    bool Expired,
    string? Rate,
    string? Quota,
    string Source,
    UsageReport Usage
)
{
    [JsonPropertyOrder(-1)]
    public string? Username { get; init; }

    /// <summary>The secret. It is set only in the response that creates the token.</summary>
    public string? Token { get; init; }

    public bool? CanCreateTokens { get; init; }

    public static TokenReport Of(Token token, DateTimeOffset now)
    {
        var terms = token.Terms;
        return new(
            token.Id,
            terms.User,
            terms.Name,
            terms.Scopes.ToNames(),
            terms.Created,
            terms.Expires,
            token.HasExpired(now),
            terms.Rate is { } rate ? $"{rate}/s" : null,
            terms.Quota?.ToString(),
            token.Source.ToName(),
            UsageReport.Of(token.Meter.Days, terms.Quota, now)
        );
    }
}

internal sealed record UsageReport(long Today, long Month, long? QuotaRemaining, Dictionary<string, long> Days)
{
    public static UsageReport Of(IEnumerable<DayCount> counts, Quota? quota, DateTimeOffset now)
    {
        var today = Meter.DayOf(now);
        var days = counts.Where(count => count.Total > 0).OrderBy(count => count.Day).ToList();
        var inDay = days.Where(count => count.Day == today).Sum(count => count.Total);
        var inMonth = days.Where(count => Meter.InOneMonth(count.Day, today)).Sum(count => count.Total);
        var used = quota is { IsMonthly: true } ? inMonth : inDay;
        long? remaining = quota is null ? null : Math.Max(0, quota.Value.Limit - used);
        var byDay = days.GroupBy(count => count.Day, count => count.Total)
            .ToDictionary(day => TimeText.Of(day.Key), day => day.Sum());
        return new(inDay, inMonth, remaining, byDay);
    }
}

/// <summary>A user's token count and usage. A user exists only as the owner of at least one token.</summary>
internal sealed record UserReport(string Username, int Tokens, long UsageToday, long UsageMonth)
{
    public static List<UserReport> Of(IEnumerable<TokenReport> tokens) =>
        [.. tokens.GroupBy(token => token.User, OfOwner).OrderBy(user => user.Username, StringComparer.Ordinal)];

    private static UserReport OfOwner(string user, IEnumerable<TokenReport> owned) =>
        new(user, owned.Count(), owned.Sum(token => token.Usage.Today), owned.Sum(token => token.Usage.Month));
}
