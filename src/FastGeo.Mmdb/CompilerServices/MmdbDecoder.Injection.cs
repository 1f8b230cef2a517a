using System.Net;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Binding;
using MaxMind.Db;

namespace FastGeo.Mmdb.CompilerServices;

// The members whose values are not in the file: those marked [Inject], [Network] or alwaysCreate.
public ref partial struct MmdbDecoder
{
    private const string AddressName = "ip_address";

    /// <summary>Returns the value for an <c>[Inject]</c> member.</summary>
    public T Inject<T>(string name) => (T)Inject(name, typeof(T))!;

    /// <summary>Returns the value for a <c>[Network]</c> member, or null if there was no lookup.</summary>
    public Network? InjectNetwork()
    {
        HasInjected = true;
        return _lookup.Found ? new(_lookup.Address.ToIPAddress(), _lookup.PrefixLength) : null;
    }

    /// <summary>Creates an <c>alwaysCreate</c> member that the record lacks, as if from an empty map.</summary>
    public T CreateEmpty<T>(MmdbDecode? decode = null) => (T)CreateEmpty(typeof(T), decode);

    internal object CreateEmpty(Type type, MmdbDecode? decode)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Error($"{type.Name} contains itself through members that are marked alwaysCreate.");

        _isAbsent = true;
        return (decode ?? Decoders.For(type))(ref this);
    }

    internal object? Inject(string name, Type type)
    {
        HasInjected = true;
        var value = _injected?.TryGetValue(name, out var given) == true ? given : DefaultInjection(name, type);
        var takesNull = !type.IsValueType || Nullable.GetUnderlyingType(type) is not null;
        var fits = value is null ? takesNull : type.IsInstanceOfType(value);
        return fits ? value : throw Error($"The injected value \"{name}\" is not of type {type.Name}.");
    }

    private readonly object? DefaultInjection(string name, Type type)
    {
        if (name != AddressName)
            throw Error($"A member is marked [Inject(\"{name}\")]. Add its value to MmdbBindingOptions.Inject.");
        if (!_lookup.Found)
            return null;
        return type == typeof(IPAddress) ? _lookup.Address.ToIPAddress() : _lookup.Address.ToString();
    }
}
