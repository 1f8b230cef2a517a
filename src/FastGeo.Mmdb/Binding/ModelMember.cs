using System.Reflection;
using System.Text;
using FastGeo.Mmdb.CompilerServices;
using MaxMind.Db;

namespace FastGeo.Mmdb.Binding;

/// <summary>A constructor parameter or a property of a model, and where its value comes from.</summary>
internal sealed class ModelMember
{
    private readonly Type _type;
    private readonly object? _default;
    private readonly bool _isNetwork;
    private readonly string? _injectedName;
    private readonly bool _isAlwaysCreated;

    private ModelMember(string name, Type type, Attribute[] attributes, object? defaultValue)
    {
        _type = type;
        _default = defaultValue;
        _isNetwork = attributes.OfType<NetworkAttribute>().Any();
        _injectedName = attributes.OfType<InjectAttribute>().FirstOrDefault()?.Name;
        if (_isNetwork || _injectedName is not null)
            return;

        var mapKey = attributes.OfType<MapKeyAttribute>().FirstOrDefault();
        _isAlwaysCreated = mapKey is { AlwaysCreate: true } && Decoders.CanBeEmpty(type);
        Key = mapKey?.Name ?? name;
        Utf8Key = Encoding.UTF8.GetBytes(Key);
    }

    /// <summary>The member's key in the map, or null if its value is injected.</summary>
    public string? Key { get; }

    public byte[]? Utf8Key { get; }

    // Found at first use, because a model may contain itself.
    private MmdbDecode Decode => field ??= Decoders.For(_type);

    public static bool IsAnnotated(PropertyInfo property) =>
        Attribute
            .GetCustomAttributes(property)
            .Any(each => each is MapKeyAttribute or InjectAttribute or NetworkAttribute);

    /// <param name="property">An annotated property.</param>
    /// <param name="fresh">A new instance of the model, which gives the property's initial value.</param>
    public static ModelMember Of(PropertyInfo property, object fresh) =>
        new(
            property.Name,
            property.PropertyType,
            Attribute.GetCustomAttributes(property),
            property.CanRead ? property.GetValue(fresh) : null
        );

    public static ModelMember Of(ParameterInfo parameter)
    {
        var type = parameter.ParameterType.IsByRef
            ? parameter.ParameterType.GetElementType()!
            : parameter.ParameterType;
        var declared = parameter.HasDefaultValue ? parameter.DefaultValue : null;
        return new(
            parameter.Name ?? "",
            type,
            Attribute.GetCustomAttributes(parameter),
            ConvertDefault(declared, type)
        );
    }

    public object Read(ref MmdbDecoder decoder) => Decode(ref decoder);

    /// <summary>Returns the member's value if the map had none. For a value type, null stands for zero.</summary>
    public object? ValueIfMissing(ref MmdbDecoder decoder)
    {
        if (_isNetwork)
            return decoder.InjectNetwork();
        if (_injectedName is not null)
            return decoder.Inject(_injectedName, _type);
        return _isAlwaysCreated ? decoder.CreateEmpty(_type, Decode) : _default;
    }

    // Reflection gives the defaults of some types as plain numbers.
    private static object? ConvertDefault(object? value, Type type) =>
        (value, Nullable.GetUnderlyingType(type) ?? type) switch
        {
            (not null, { IsEnum: true } enumType) => Enum.ToObject(enumType, value),
            (int number, var wanted) when wanted == typeof(nint) => (nint)number,
            (uint number, var wanted) when wanted == typeof(nuint) => (nuint)number,
            _ => value,
        };
}
