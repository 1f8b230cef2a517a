using System.Runtime.CompilerServices;
using System.Text;

namespace FastGeo.Parsing;

/// <summary>Matches the names of headers, parameters and schemes.</summary>
internal static class AsciiName
{
    /// <summary>
    /// Compares a name with its usual spelling, ignoring ASCII case. An exact match is tried first, because comparing
    /// with a literal compiles to a couple of instructions.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool EqualsIgnoreCase(this ReadOnlySpan<byte> name, ReadOnlySpan<byte> usual) =>
        name.Length == usual.Length && (name.SequenceEqual(usual) || Ascii.EqualsIgnoreCase(name, usual));
}
