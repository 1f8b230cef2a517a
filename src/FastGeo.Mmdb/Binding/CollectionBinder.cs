using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Reflection;
using FastGeo.Mmdb.CompilerServices;

namespace FastGeo.Mmdb.Binding;

/// <summary>Decodes an array to a list, or a map to a dictionary, whose type is known only at run time.</summary>
internal abstract class CollectionBinder
{
    // Native AOT cannot make code for a value type at run time, so each one that a database can hold is listed here.
    private static readonly Dictionary<Type, CollectionBinder> OfValueTypes = new([
        .. BothForms<bool>(),
        .. BothForms<double>(),
        .. BothForms<float>(),
        .. BothForms<int>(),
        .. BothForms<long>(),
        .. BothForms<ulong>(),
        .. BothForms<BigInteger>(),
    ]);

    /// <summary>Returns a type's decoder, or null if the type is not a collection that can be filled.</summary>
    public static MmdbDecode? TryCreate(Type type)
    {
        if (ItemTypeOf(type) is not { } item)
            return null;
        if (!item.IsGenericType || item.GetGenericTypeDefinition() != typeof(KeyValuePair<,>))
            return Of(item).ListDecoder(type);

        var (key, value) = (item.GenericTypeArguments[0], item.GenericTypeArguments[1]);
        return Of(value).DictionaryDecoder(type, key);
    }

    protected abstract MmdbDecode? ListDecoder(Type type);

    protected abstract MmdbDecode? DictionaryDecoder(Type type, Type key);

    private static KeyValuePair<Type, CollectionBinder>[] BothForms<T>()
        where T : struct => [new(typeof(T), new OfItems<T>()), new(typeof(T?), new OfItems<T?>())];

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = ModelBinder.KeptByGenerator)]
    private static Type? ItemTypeOf(Type type) =>
        type.GetInterfaces()
            .Prepend(type)
            .FirstOrDefault(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(IEnumerable<>))
            ?.GenericTypeArguments[0];

    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Reference types share the code for object.")]
    private static CollectionBinder Of(Type item) =>
        OfValueTypes.GetValueOrDefault(item)
        ?? (CollectionBinder)Activator.CreateInstance(typeof(OfItems<>).MakeGenericType(item))!;

    // Returns a function that creates an empty collection with a capacity, or null if the type cannot be created.
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = ModelBinder.KeptByGenerator)]
    private static Func<int, ICollection<TItem>>? FactoryOf<TItem, TUsual>(Type type, Func<int, TUsual> usual)
        where TUsual : class, ICollection<TItem>
    {
        if (type.IsAssignableFrom(typeof(TUsual)))
            return usual;

        var constructor = type.GetConstructor(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic, []);
        if (constructor is null || type.IsAbstract || !type.IsAssignableTo(typeof(ICollection<TItem>)))
            return null;

        var invoker = ConstructorInvoker.Create(constructor);
        return _ => (ICollection<TItem>)invoker.Invoke();
    }

    private sealed class OfItems<T> : CollectionBinder
    {
        // Found at first use, because a model may contain a collection of itself.
        private MmdbDecode DecodeItem => field ??= Decoders.For(typeof(T));

        protected override MmdbDecode? ListDecoder(Type type)
        {
            if (FactoryOf<T, List<T>>(type, capacity => new(capacity)) is not { } create)
                return null;

            return (ref decoder) =>
            {
                var array = decoder.EnterArray();
                var items = create(array.Count);
                while (decoder.NextItem(ref array))
                    items.Add((T)DecodeItem(ref decoder));
                return items;
            };
        }

        // A dictionary with any other type of key is no collection of string keys, so its decoder is null.
        protected override MmdbDecode? DictionaryDecoder(Type type, Type key) =>
            key == typeof(object) ? MapDecoder<object>(type) : MapDecoder<string>(type);

        private MmdbDecode? MapDecoder<TKey>(Type type)
            where TKey : class
        {
            var create = FactoryOf<KeyValuePair<TKey, T>, Dictionary<TKey, T>>(type, capacity => new(capacity));
            if (create is null)
                return null;

            // A type such as IEnumerable<KeyValuePair<string, T>> is also a list, so an empty array fits it.
            var isAlsoList = type.IsAssignableFrom(typeof(List<KeyValuePair<TKey, T>>));
            return (ref decoder) =>
            {
                if (isAlsoList && decoder.TrySkipEmptyArray())
                    return new List<KeyValuePair<TKey, T>>();

                var map = decoder.EnterMap();
                var entries = create(map.Count);
                while (decoder.NextKey(ref map))
                    entries.Add(new((TKey)(object)decoder.ReadKey(), (T)DecodeItem(ref decoder)));
                return entries;
            };
        }
    }
}
