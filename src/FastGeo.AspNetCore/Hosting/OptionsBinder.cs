using System.Globalization;
using FastGeo.Mmdb;
using FastGeo.Parsing;
using Microsoft.Extensions.Configuration;

namespace FastGeo.Hosting;

/// <summary>Reads <see cref="GeoOptions"/> from the configuration.</summary>
/// <remarks>
/// The framework's binder passes over a misspelled key, and over a single value where a list is expected. The engine
/// would then answer from its built-in data without a word. So this refuses the first, and accepts the second.
/// </remarks>
internal static class OptionsBinder
{
    private const string SectionName = "FastGeo";

    private static readonly string[] IntervalFormats = [@"h\:mm\:ss", @"d\.hh\:mm\:ss"];

    private static readonly Dictionary<string, Action<GeoOptions, IConfigurationSection>> Setters = new(
        StringComparer.OrdinalIgnoreCase
    )
    {
        [nameof(GeoOptions.Databases)] = (options, setting) => AddAll(options.Databases, setting),
        [nameof(GeoOptions.Overrides)] = (options, setting) => AddAll(options.Overrides, setting),
        [nameof(GeoOptions.Lists)] = (options, setting) => AddAll(options.Lists, setting),
        [nameof(GeoOptions.DatabaseUrls)] = (options, setting) => AddAll(options.DatabaseUrls, setting),
        [nameof(GeoOptions.PolicyFile)] = (options, setting) => options.PolicyFile = TextOf(setting),
        [nameof(GeoOptions.DataDirectory)] = (options, setting) => options.DataDirectory = TextOf(setting),
        [nameof(GeoOptions.GeoIpConfFile)] = (options, setting) => options.GeoIpConfFile = TextOf(setting),
        [nameof(GeoOptions.FreeData)] = (options, setting) => options.FreeData = Parse<bool>(setting, "true or false"),
        [nameof(GeoOptions.CacheMegabytes)] = (options, setting) =>
            options.CacheMegabytes = Parse<int>(setting, "a whole number"),
        [nameof(GeoOptions.UpdateInterval)] = (options, setting) => options.UpdateInterval = IntervalOf(setting),
        [nameof(GeoOptions.DatabaseMode)] = (options, setting) => options.DatabaseMode = ModeOf(setting),
    };

    /// <exception cref="GeoException">A key is unknown, or its value is of the wrong kind.</exception>
    public static void Bind(GeoOptions options, IConfiguration configuration)
    {
        foreach (var setting in configuration.GetSection(SectionName).GetChildren())
        {
            var set = Setters.GetValueOrDefault(setting.Key) ?? throw UnknownKey(setting);
            if (!IsEmpty(setting))
                set(options, setting);
        }
    }

    // An empty value is how a later source of configuration unsets what an earlier one has set.
    private static bool IsEmpty(IConfigurationSection setting) =>
        string.IsNullOrEmpty(setting.Value) && !setting.GetChildren().Any();

    private static void AddAll(IList<string> values, IConfigurationSection setting)
    {
        var items = setting.GetChildren().Where(item => !IsEmpty(item)).ToList();
        if (!string.IsNullOrEmpty(setting.Value))
        {
            if (items.Count > 0)
                throw new GeoException($"{setting.Path} is both one value and a list. Set {setting.Path}:0 instead.");
            items.Add(setting);
        }

        foreach (var item in items)
            values.Add(TextOf(item));
    }

    private static string TextOf(IConfigurationSection setting) =>
        setting.GetChildren().All(IsEmpty)
            ? setting.Value!
            : throw Wrong(setting, "one value, and not a list or a section");

    // TimeSpan's usual parser reads both "24" and "24:00:00" as 24 days.
    private static TimeSpan IntervalOf(IConfigurationSection setting) =>
        TimeSpan.TryParseExact(TextOf(setting), IntervalFormats, CultureInfo.InvariantCulture, out var interval)
            ? interval
            : throw Wrong(setting, "a time such as 06:00:00, or 1.00:00:00 for a day");

    private static T Parse<T>(IConfigurationSection setting, string expected)
        where T : IParsable<T> =>
        T.TryParse(TextOf(setting), CultureInfo.InvariantCulture, out var value)
            ? value
            : throw Wrong(setting, expected);

    private static MmdbMode ModeOf(IConfigurationSection setting) =>
        Enum.TryParse(TextOf(setting), ignoreCase: true, out MmdbMode mode)
            ? mode
            : throw Wrong(setting, "Auto, Snapshot or Map");

    private static GeoException Wrong(IConfigurationSection setting, string expected) =>
        new($"{setting.Path} must be {expected}.");

    private static GeoException UnknownKey(IConfigurationSection setting)
    {
        var advice = Spelling.Nearest(setting.Key, Setters.Keys) is { } near
            ? $"Did you mean {near}?"
            : $"The options are {string.Join(", ", Setters.Keys)}.";
        return new($"{setting.Path} is not an option. {advice}");
    }
}
