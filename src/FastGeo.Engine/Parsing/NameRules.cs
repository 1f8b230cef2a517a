using System.Buffers;
using System.Text;

namespace FastGeo.Parsing;

/// <summary>
/// The names of policies and lists. A valid name needs no escaping in a URL, a header, JSON or a path.
/// </summary>
internal static class NameRules
{
    public const int MaxLength = 64;

    private static readonly SearchValues<byte> Allowed = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_."u8
    );

    /// <summary>The rules in words, for error messages.</summary>
    public static string Description => $"up to {MaxLength} letters, digits, -, _ and dots";

    /// <summary>Names match, and are sorted, in any letter case.</summary>
    public static StringComparer Comparer => StringComparer.OrdinalIgnoreCase;

    public static bool IsValid(string name) => IsValid(Encoding.UTF8.GetBytes(name));

    public static bool IsValid(ReadOnlySpan<byte> name) =>
        name.Length is > 0 and <= MaxLength
        && char.IsAsciiLetterOrDigit((char)name[0])
        && !name.ContainsAnyExcept(Allowed);
}
