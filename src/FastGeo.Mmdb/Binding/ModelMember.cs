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

    private ModelMember(string name, Type type, Attribute[] attributes, object? declaredDefault)
    {
        _type = type;
        _default = declaredDefault;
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

    public static ModelMember Of(PropertyInfo property) =>
        new(property.Name, property.PropertyType, Attribute.GetCustomAttributes(property), declaredDefault: null);

    public static ModelMember Of(ParameterInfo parameter) =>
        new(
            parameter.Name ?? "",
            parameter.ParameterType,
            Attribute.GetCustomAttributes(parameter),
            DefaultOf(parameter)
        );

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

    private static object? DefaultOf(ParameterInfo parameter)
    {
        if (!parameter.HasDefaultValue || parameter.DefaultValue is not { } value)
            return null;

        // Reflection gives the default of a nullable enum as a plain number.
        var type = Nullable.GetUnderlyingType(parameter.ParameterType);
        return type is { IsEnum: true } ? Enum.ToObject(type, value) : value;
    }
}
