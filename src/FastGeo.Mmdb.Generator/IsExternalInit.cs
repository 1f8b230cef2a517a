namespace System.Runtime.CompilerServices;

/// <summary>Records need this type, and .NET Standard lacks it.</summary>
internal static class IsExternalInit;
