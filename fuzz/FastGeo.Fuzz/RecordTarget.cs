using System.Net;
using FastGeo.Mmdb;
using FastGeo.Mmdb.Models;

namespace FastGeo.Fuzz;

/// <summary>
/// Records decoded to models, by generated code and by reflection. The input is a file's data section. Decoding fails
/// only with the reader's own two exceptions, and finds no damage in a file that verifies.
/// </summary>
internal sealed class RecordTarget : Target
{
    private static readonly IPAddress Address = IPAddress.Parse("1.2.3.4");
    private static readonly DatabaseWriter Frame = new DatabaseWriter(ipVersion: 4).Add("0.0.0.0/1", new Map());

    private readonly byte[] _tree = Frame.Tree();
    private readonly byte[] _trailer = Frame.Trailer();
    private readonly MmdbBindingOptions _options = new() { Inject = new Map { ["locales"] = new List<string>() } };

    public override IEnumerable<byte[]> Seeds =>
        [Encode(Values), Encode(Containers), Encode(new List<object> { Values })];

    private static Map Values =>
        new()
        {
            ["text"] = "Oslo",
            ["bytes"] = new byte[2],
            ["flag"] = true,
            ["double"] = 1.5,
            ["float"] = 1.5f,
            ["uint16"] = (ushort)1,
            ["int32"] = -1,
            ["uint32"] = 1u,
            ["uint64"] = 1UL,
            ["uint128"] = UInt128.MaxValue,
            ["any"] = new List<object> { "Oslo" },
        };

    private static Map Containers =>
        new()
        {
            ["texts"] = new List<object> { "a", "a" },
            ["numbers"] = new List<object> { 1u },
            ["names"] = new Map { ["en"] = "a" },
            ["counts"] = new Map { ["en"] = 1u },
            ["lists"] = new Map { ["en"] = new List<object> { "a" } },
            ["part"] = new Map { ["text"] = "a", ["part"] = new Map() },
            ["parts"] = new List<object>
            {
                new Map { ["text"] = "a" },
                new Map(),
            },
        };

    public override void Check(byte[] input)
    {
        if (TryOpen([.. _tree, .. input, .. _trailer]) is not { } reader)
            return;

        var isValid = DatabaseTarget.Verifies(reader);
        Decode<Scalars>();
        Decode<Collections>();
        Decode<UnusualCollections>();
        Decode<Derived>();
        Decode<Nested>();
        Decode<Guarded>();
        Decode<object>();
        reader.Dispose();

        void Decode<T>()
            where T : class
        {
            try
            {
                reader.Bind<T>(_options).Find(Address);
            }
            catch (Exception error) when (error is MmdbTypeException || (error is MmdbFormatException && !isValid))
            {
                // The two ways in which a record may fail.
            }
        }
    }

    private static byte[] Encode(object record)
    {
        var data = new DataWriter();
        data.Add(record);
        return [.. data.Bytes];
    }

    private static MmdbReader? TryOpen(byte[] file)
    {
        try
        {
            return MmdbReader.Open(file);
        }
        catch (MmdbFormatException)
        {
            return null;
        }
    }
}
