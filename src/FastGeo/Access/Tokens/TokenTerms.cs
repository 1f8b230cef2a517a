using FastGeo.Formatting;
using FastGeo.Parsing;

namespace FastGeo.Access.Tokens;

/// <summary>The maximum number of lookups per UTC day or month.</summary>
internal readonly record struct Quota(long Limit, bool IsMonthly)
{
    public override string ToString() => $"{Limit}/{(IsMonthly ? "month" : "day")}";

    public DateTimeOffset ResetAfter(DateTimeOffset now) =>
        IsMonthly
            ? new DateTimeOffset(now.Year, now.Month, 1, 0, 0, 0, default).AddMonths(1)
            : new DateTimeOffset(now.Date, default).AddDays(1);
}

/// <summary>
/// A token's owner, permissions and limits. The token file, the commands and the admin route all set them with the same
/// keys.
/// </summary>
internal sealed record TokenTerms
{
    public const int MinSecretLength = 24;
    private const int MaxNameLength = 256;
    private const int MaxRate = 1_000_000_000;

    private static readonly string[] Keys = ["user", "name", "scopes", "created", "expires", "rate", "quota"];

    public string User { get; init; } = "default";

    public string? Name { get; init; }

    public Scopes Scopes { get; init; } = Scopes.Lookup;

    public DateTimeOffset? Created { get; init; }

    public DateTimeOffset? Expires { get; init; }

    /// <summary>The rate limit, in requests per second.</summary>
    public int? Rate { get; init; }

    public Quota? Quota { get; init; }

    /// <summary>
    /// Returns a copy with one term parsed from text. If <paramref name="now"/> is given, the expiry may also be a
    /// duration from that time.
    /// </summary>
    /// <exception cref="UsageException">The key is unknown or the value is invalid.</exception>
    public TokenTerms With(string key, string value, DateTimeOffset? now = null) =>
        key.ToLowerInvariant() switch
        {
            "user" => this with { User = ParseUser(value) },
            "name" => this with { Name = value.Length == 0 ? null : OneLine("name", value) },
            "scopes" => this with { Scopes = ParseScopes(value) },
            "created" => this with { Created = ParseTime("created", value, now: null) },
            "expires" => this with { Expires = ParseTime("expires", value, now) },
            "rate" => this with { Rate = ParseRate(value) },
            "quota" => this with { Quota = ParseQuota(value) },
            _ => throw UnknownKey(key),
        };

    private static string ParseUser(string value) =>
        string.IsNullOrWhiteSpace(value)
            ? throw new UsageException("the user's name is empty")
            : OneLine("user", value);

    private static Scopes ParseScopes(string value) =>
        ScopeNames.TryParse(value, out var scopes)
            ? scopes
            : throw InvalidValue("scopes", value, "lookup, export, metrics or admin, joined by commas");

    private static DateTimeOffset ParseTime(string key, string value, DateTimeOffset? now)
    {
        const string Date = "a date such as 2027-06-01 or 2027-06-01T12:00:00Z";
        if (TimeText.TryParseTime(value, out var time))
            return time;
        if (now is null)
            throw InvalidValue(key, value, Date);
        if (TimeText.TryParseDuration(value, out var duration))
            return now.Value + duration;
        throw InvalidValue(key, value, $"a duration such as 30d, or {Date}");
    }

    private static int ParseRate(string value)
    {
        var rate = CountBefore("/s", value);
        return rate is > 0 and <= MaxRate
            ? (int)rate
            : throw InvalidValue("rate", value, "a number of requests a second, such as 100/s");
    }

    private static Quota ParseQuota(string value)
    {
        if (CountBefore("/day", value) is { } daily)
            return new(daily, IsMonthly: false);
        if (CountBefore("/month", value) is { } monthly)
            return new(monthly, IsMonthly: true);
        throw InvalidValue("quota", value, "a number a day or a month, such as 1000/day or 1000000/month");
    }

    private static UsageException UnknownKey(string key)
    {
        var near = Spelling.Nearest(key, Keys);
        var advice = near is null ? $"the keys are {string.Join(", ", Keys)}" : $"did you mean \"{near}\"?";
        return new($"unknown key{QuotedIfSafe(key)}; {advice}");
    }

    private static bool HasControls(string text) =>
        text.Any(character => char.IsControl(character) || character is '\u2028' or '\u2029');

    private static string OneLine(string key, string value)
    {
        if (HasControls(value))
            throw new UsageException($"the {key} holds a line break or another control character");
        if (value.Length > MaxNameLength)
            throw new UsageException($"the {key} is longer than {MaxNameLength} characters");
        return value;
    }

    private static long? CountBefore(string unit, string value)
    {
        if (!value.EndsWith(unit, StringComparison.OrdinalIgnoreCase))
            return null;
        return Digits.TryParse(value.AsSpan(..^unit.Length), out long count) ? count : null;
    }

    private static UsageException InvalidValue(string key, string value, string expected) =>
        new($"{key}{QuotedIfSafe(value)} is not {expected}");

    // Quotes text for an error message. Long text is omitted, since it may be a secret pasted in the wrong place.
    private static string QuotedIfSafe(string text) =>
        text.Length < MinSecretLength - 2 && !HasControls(text) ? $" \"{text}\"" : "";
}
