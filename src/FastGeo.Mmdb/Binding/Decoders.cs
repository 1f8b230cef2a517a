using System.Numerics;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.CompilerServices;

namespace FastGeo.Mmdb.Binding;

/// <summary>
/// Finds the decoder of a type: the generated one if there is one, and otherwise one that uses reflection.
/// </summary>
internal static class Decoders
{
    // A weak table, so that being decoded by reflection does not keep a type's assembly loaded.
    private static readonly ConditionalWeakTable<Type, MmdbDecode> ByType = [];

    private static readonly Dictionary<Type, MmdbDecode> Scalars = new()
    {
        [typeof(object)] = (ref decoder) => decoder.ReadAny(),
        [typeof(string)] = (ref decoder) => decoder.ReadString(),
        [typeof(byte[])] = (ref decoder) => decoder.ReadBytes(),
        [typeof(bool)] = (ref decoder) => decoder.ReadBoolean(),
        [typeof(double)] = (ref decoder) => decoder.ReadDouble(),
        [typeof(float)] = (ref decoder) => decoder.ReadSingle(),
        [typeof(int)] = (ref decoder) => decoder.ReadInt32(),
        [typeof(long)] = (ref decoder) => decoder.ReadInt64(),
        [typeof(ulong)] = (ref decoder) => decoder.ReadUInt64(),
        [typeof(BigInteger)] = (ref decoder) => decoder.ReadBigInteger(),
    };

    public static void Register(Type type, MmdbDecode decode) => ByType.AddOrUpdate(type, decode);

    public static MmdbDecode For(Type type) => ByType.TryGetValue(type, out var decode) ? decode : Add(type);

    /// <summary>Whether a value of this type can be made from an empty map or array, for <c>alwaysCreate</c>.</summary>
    public static bool CanBeEmpty(Type type) =>
        !type.IsValueType && !Scalars.ContainsKey(type) && !IsSupertypeOfPlainValue(type);

    /// <summary>
    /// Returns a decoder that always throws. An unusable type is an error only when a value reaches it, because a
    /// model may have members that a file never fills.
    /// </summary>
    public static MmdbDecode Failing(string reason) => (ref decoder) => throw decoder.Error(reason);

    private static MmdbDecode Add(Type type)
    {
        // Generated decoders are registered by a module initializer, and the JIT runs that only once code in
        // the module is used.
        RuntimeHelpers.RunModuleConstructor(type.Module.ModuleHandle);
        return ByType.GetValue(type, Create);
    }

    private static MmdbDecode Create(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (Scalars.TryGetValue(type, out var scalar))
            return scalar;
        if (IsSupertypeOfPlainValue(type))
            return (ref decoder) => decoder.ReadAssignableTo(type);

        return ModelBinder.TryCreate(type)
            ?? CollectionBinder.TryCreate(type)
            ?? Failing(
                $"{type.Name} is not a type that a database holds, a list, a dictionary, "
                    + "or a class with MaxMind.Db's attributes. If trimming has removed those, "
                    + "reference FastGeo.Mmdb from the project that declares the class."
            );
    }

    // Types such as IComparable and IList, which take whatever a value decodes to as an object.
    private static bool IsSupertypeOfPlainValue(Type type) =>
        Scalars.Keys.Any(type.IsAssignableFrom)
        || (!type.IsGenericType && type.IsAssignableFrom(typeof(Dictionary<string, object>)))
        || (!type.IsGenericType && type.IsAssignableFrom(typeof(List<object>)));
}
