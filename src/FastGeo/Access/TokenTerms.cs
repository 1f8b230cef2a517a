using System.Globalization;
using FastGeo.Text;

namespace FastGeo.Access;

/// <summary>At most this many lookups in a UTC day or month.</summary>
internal readonly record struct Quota(long Limit, bool IsMonthly)
{
    public override string ToString() => $"{Limit}/{(IsMonthly ? "month" : "day")}";

    public DateTimeOffset ResetAfter(DateTimeOffset now) =>
        IsMonthly
            ? new DateTimeOffset(now.Year, now.Month, 1, 0, 0, 0, default).AddMonths(1)
            : new DateTimeOffset(now.Date, default).AddDays(1);
}

/// <summary>Whose a token is and what it may do. The file, the commands and the admin route all set these by the same keys.</summary>
internal sealed record TokenTerms
{
    public const int MinSecretLength = 24;
    private const int MaxNameLength = 256;

    private static readonly string[] Keys = ["user", "name", "scopes", "created", "expires", "rate", "quota"];

    public string User { get; init; } = "default";

    public string? Name { get; init; }

    public Scopes Scopes { get; init; } = Scopes.Lookup;

    public DateTimeOffset? Created { get; init; }

    public DateTimeOffset? Expires { get; init; }

    /// <summary>Requests a second.</summary>
    public int? Rate { get; init; }

    public Quota? Quota { get; init; }

    /// <summary>Sets one term from text. Given the time now, an expiry may also be a duration.</summary>
    /// <exception cref="UsageException">The key is unknown or the value is wrong.</exception>
    public TokenTerms With(string key, string value, DateTimeOffset? now = null) =>
        key.ToLowerInvariant() switch
        {
            "user" => this with
            {
                User = string.IsNullOrWhiteSpace(value)
                    ? throw new UsageException("the user's name is empty")
                    : OneLine("user", value),
            },
            "name" => this with { Name = value.Length == 0 ? null : OneLine("name", value) },
            "scopes" => this with
            {
                Scopes = ScopeNames.TryParse(value, out var scopes)
                    ? scopes
                    : throw Wrong("scopes", value, "lookup, export, metrics or admin, joined by commas"),
            },
            "created" => this with { Created = Time("created", value, null) },
            "expires" => this with { Expires = Time("expires", value, now) },
            "rate" => this with
            {
                Rate = Count(value, "/s") is > 0 and <= 1_000_000_000 and var rate
                    ? (int)rate
                    : throw Wrong("rate", value, "a number of requests a second, such as 100/s"),
            },
            "quota" => this with
            {
                Quota =
                    Count(value, "/day") is { } daily ? new(daily, false)
                    : Count(value, "/month") is { } monthly ? new(monthly, true)
                    : throw Wrong("quota", value, "a number a day or a month, such as 1000/day or 1000000/month"),
            },
            _ => throw new UsageException(
                $"unknown key{Shown(key)}; {(Keys.FirstOrDefault(known => IsNear(known, key)) is { } near ? $"did you mean \"{near}\"?" : $"the keys are {string.Join(", ", Keys)}")}"
            ),
        };

    private static bool HasControls(string text) =>
        text.Any(character => char.IsControl(character) || character is '\u2028' or '\u2029');

    private static string OneLine(string key, string value) =>
        HasControls(value) ? throw new UsageException($"the {key} holds a line break or another control character")
        : value.Length > MaxNameLength
            ? throw new UsageException($"the {key} is longer than {MaxNameLength} characters")
        : value;

    private static DateTimeOffset Time(string key, string value, DateTimeOffset? now) =>
        Notation.TryParseTime(value, out var time) ? time
        : now is not null && Notation.TryParseDuration(value, out var duration) ? now.Value + duration
        : throw Wrong(
            key,
            value,
            $"{(now is null ? "" : "a duration such as 30d, or ")}a date such as 2027-06-01 or 2027-06-01T12:00:00Z"
        );

    private static long? Count(string value, string unit) =>
        value.EndsWith(unit, StringComparison.OrdinalIgnoreCase)
        && long.TryParse(value.AsSpan(..^unit.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var count)
            ? count
            : null;

    private static UsageException Wrong(string key, string value, string expected) =>
        new($"{key}{Shown(value)} is not {expected}");

    // Text long enough to be a token, pasted in the wrong place, is never repeated.
    private static string Shown(string text) =>
        text.Length < MinSecretLength - 2 && !HasControls(text) ? $" \"{text}\"" : "";

    private static bool IsNear(string known, string key) =>
        key.Length >= 3
        && Math.Abs(key.Length - known.Length) <= 1
        && known.Except(key.ToLowerInvariant()).Count() <= 1
        && known[0] == char.ToLowerInvariant(key[0]);
}
