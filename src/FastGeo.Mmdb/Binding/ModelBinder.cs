using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.CompilerServices;
using MaxMind.Db;

namespace FastGeo.Mmdb.Binding;

/// <summary>
/// Decodes a map by reflection to a model, which is a class with MaxMind.Db's attributes. It serves the models that
/// have no generated decoder.
/// </summary>
internal sealed class ModelBinder
{
    /// <summary>Why reflection is safe here in a trimmed or native AOT program.</summary>
    public const string KeptByGenerator =
        "The source generator keeps the constructors and annotated properties of the models that the program references.";

    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly ConstructorInvoker _constructor;
    private readonly ModelMember[] _members;

    // The members' setters, or null if the members are the constructor's parameters.
    private readonly MethodInvoker[]? _setters;

    private ModelBinder(ConstructorInfo constructor, ModelMember[] members, MethodInvoker[]? setters)
    {
        _constructor = ConstructorInvoker.Create(constructor);
        _members = members;
        _setters = setters;
    }

    /// <summary>Returns a type's decoder, or null if the type has none of MaxMind.Db's attributes.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = KeptByGenerator)]
    public static MmdbDecode? TryCreate(Type type)
    {
        var constructors = type.GetConstructors(AnyMember);
        var marked = constructors.Where(each => each.IsDefined(typeof(ConstructorAttribute))).ToArray();
        var properties = type.GetProperties(AnyMember)
            .Where(ModelMember.IsAnnotated)
            .OrderBy(property => property.Name, StringComparer.Ordinal)
            .ToArray();
        if (marked is [] && properties is [])
            return null;
        if (!type.IsClass || type.IsAbstract)
            return Decoders.Failing($"{type.Name} must be a class that is not abstract.");

        return marked switch
        {
            [] => FromProperties(type, constructors.FirstOrDefault(each => each.GetParameters() is []), properties),
            [var only] => Create(only, [.. only.GetParameters().Select(ModelMember.Of)], setters: null),
            _ => Decoders.Failing($"{type.Name} has more than one constructor that is marked [Constructor]."),
        };
    }

    private static MmdbDecode FromProperties(Type type, ConstructorInfo? constructor, PropertyInfo[] properties)
    {
        if (constructor is null)
            return Decoders.Failing($"{type.Name} needs a parameterless constructor, or one marked [Constructor].");
        if (properties.FirstOrDefault(property => !property.CanWrite) is { } readOnly)
            return Decoders.Failing($"{type.Name}.{readOnly.Name} needs a set or init accessor.");

        MethodInvoker[] setters = [.. properties.Select(property => MethodInvoker.Create(property.SetMethod!))];
        var fresh = ConstructorInvoker.Create(constructor).Invoke();
        return Create(constructor, [.. properties.Select(property => ModelMember.Of(property, fresh))], setters);
    }

    private static MmdbDecode Create(ConstructorInfo constructor, ModelMember[] members, MethodInvoker[]? setters)
    {
        var byKey = members.Where(member => member.Key is not null).GroupBy(member => member.Key);
        return byKey.FirstOrDefault(sharing => sharing.Count() > 1) is { } duplicate
            ? Decoders.Failing(
                $"{constructor.DeclaringType!.Name} has several members for the key \"{duplicate.Key}\"."
            )
            : new ModelBinder(constructor, members, setters).Decode;
    }

    private object Decode(ref MmdbDecoder decoder)
    {
        StackValues stack = default;
        Span<object?> values =
            _members.Length <= StackValues.Length ? stack[.._members.Length] : new object?[_members.Length];

        var map = decoder.EnterMap();
        while (decoder.NextKey(ref map))
        {
            var index = IndexOfKey(in decoder);
            if (index >= 0)
                values[index] = _members[index].Read(ref decoder);
            else
                decoder.Skip();
        }

        for (var i = 0; i < values.Length; i++)
            values[i] ??= _members[i].ValueIfMissing(ref decoder);
        return _setters is null ? _constructor.Invoke(values) : CreateAndSet(_setters, values);
    }

    private int IndexOfKey(in MmdbDecoder decoder)
    {
        for (var i = 0; i < _members.Length; i++)
        {
            if (_members[i].Utf8Key is { } key && decoder.KeyIs(key))
                return i;
        }

        return -1;
    }

    private object CreateAndSet(MethodInvoker[] setters, Span<object?> values)
    {
        var model = _constructor.Invoke();
        for (var i = 0; i < values.Length; i++)
            setters[i].Invoke(model, values[i]);

        return model;
    }

    [InlineArray(Length)]
    private struct StackValues
    {
        public const int Length = 32;

        private object? _first;
    }
}
