extern alias Precompiled;

using System.Collections;
using System.Net;
using System.Reflection;
using MaxMind.Db;

namespace FastGeo.Mmdb.Tests.Binding;

/// <summary>Decodes a type that is known only at run time, with either of our decoders or with MaxMind.Db.</summary>
internal abstract class Binder
{
    private static readonly string[] Locales = ["de", "en"];

    public static TheoryData<string> Decoders => ["generated", "reflection"];

    public static Binder For(Type type) => (Binder)Activator.CreateInstance(typeof(Of<>).MakeGenericType(type))!;

    /// <summary>For reflection, this takes the model's twin from the assembly that has no generated code.</summary>
    public static Binder For(Type model, string decoder) =>
        For(
            decoder == "generated"
                ? model
                : typeof(Precompiled::FastGeo.Mmdb.Models.Leaf).Assembly.GetType(model.FullName!, throwOnError: true)!
        );

    /// <summary>Writes an object as text, with the run-time type of each value in it.</summary>
    public static string Show(object? value) =>
        value switch
        {
            null => "null",
            string or byte[] or IFormattable or bool or Network => $"{value.GetType().Name} {Oracle.Show(value)}",
            IDictionary map => ShowAll(map, map.Keys.Cast<string>().Order().Select(key => $"{key}: {Show(map[key])}")),
            IEnumerable list => ShowAll(list, list.Cast<object>().Select(Show)),
            _ => ShowAll(value, value.GetType().GetProperties().Select(each => ShowProperty(each, value))),
        };

    public abstract object? Find(MmdbReader reader, IPAddress address);

    public abstract object? Find(Reader reader, IPAddress address);

    public object? Find(DatabaseWriter database)
    {
        using var reader = MmdbReader.Open(database.ToBytes());
        return Find(reader, IPAddress.Parse("1.2.3.4"));
    }

    public object? Find(object record) => Find(new DatabaseWriter().Add("1.0.0.0/8", record));

    private static string ShowProperty(PropertyInfo property, object owner) =>
        $"{property.Name} = {Show(property.GetValue(owner))}";

    private static string ShowAll(object owner, IEnumerable<string> parts) =>
        $"{owner.GetType().Name} ({string.Join(", ", parts)})";

    private sealed class Of<T> : Binder
        where T : class
    {
        public override object? Find(MmdbReader reader, IPAddress address) =>
            reader.Bind<T>(new() { Inject = new Map { ["locales"] = Locales } }).Find(address);

        public override object? Find(Reader reader, IPAddress address)
        {
            var injected = new InjectableValues();
            injected.AddValue("ip_address", address.ToString());
            injected.AddValue("locales", Locales);
            return reader.Find<T>(address, injected);
        }
    }
}
