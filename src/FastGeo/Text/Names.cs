using System.Runtime.CompilerServices;
using System.Text;

namespace FastGeo.Text;

/// <summary>Matches the names of headers, parameters and schemes.</summary>
internal static class Names
{
    /// <summary>Compares with a literal, ignoring case. The usual spelling is tried first, which compiles to a couple of instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Is(this ReadOnlySpan<byte> name, ReadOnlySpan<byte> usual) =>
        name.Length == usual.Length && (name.SequenceEqual(usual) || Ascii.EqualsIgnoreCase(name, usual));
}
