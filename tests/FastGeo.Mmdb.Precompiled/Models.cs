using System.Collections;
using System.Collections.Concurrent;
using System.Collections.ObjectModel;
using System.Numerics;
using System.Runtime.InteropServices;
using MaxMind.Db;

// The tests and the fuzzer compile this file again, with the generator. So each model exists with both decoders.
namespace FastGeo.Mmdb.Models;

[method: Constructor]
public sealed record Scalars(
    [MapKey("text")] string? Text,
    [MapKey("bytes")] byte[]? Bytes,
    [MapKey("flag")] bool Flag,
    [MapKey("double")] double? Wide,
    [MapKey("float")] float Narrow,
    [MapKey("uint16")] int? Small,
    [MapKey("int32")] int Negative,
    [MapKey("uint32")] long? Medium,
    [MapKey("uint64")] ulong Large,
    [MapKey("uint128")] BigInteger? Huge,
    [MapKey("any")] object? Anything,
    [MapKey("größe_with_a_long_name")] IComparable? Comparable
);

[method: Constructor]
public sealed record Collections(
    [MapKey("texts")] IReadOnlyList<string>? Texts,
    [MapKey("numbers")] List<long?>? Numbers,
    [MapKey("names")] IReadOnlyDictionary<string, string>? Names,
    [MapKey("parts")] IEnumerable<Leaf>? Parts,
    [MapKey("counts")] IDictionary<string, long>? Counts,
    [MapKey("part")] Dictionary<string, object>? Plain,
    [MapKey("lists")] Dictionary<string, List<string>>? Lists
);

[method: Constructor]
public sealed record UnusualCollections(
    [MapKey("texts")] HashSet<string>? Texts,
    [MapKey("numbers")] LinkedList<long>? Numbers,
    [MapKey("names")] SortedDictionary<string, string>? Names,
    [MapKey("parts")] Collection<Leaf>? Parts,
    [MapKey("counts")] ConcurrentDictionary<object, long>? Counts,
    [MapKey("part")] IDictionary? Plain,
    [MapKey("lists")] IEnumerable<KeyValuePair<string, object>>? Lists
);

#pragma warning disable CS0618 // The old name of [MapKey] must keep working.
[method: Constructor]
public sealed record OldStyle([Parameter("part", true)] Leaf Part, string? text, [Parameter("flag")] bool? @class);
#pragma warning restore CS0618

public record Leaf
{
    [MapKey("text")]
    public virtual string Text { get; init; } = "initial";

    [MapKey("uint32")]
    public long Number { get; set; } = 7;

    [MapKey("any")]
    public object? Anything
    {
        get;
        init => field = value ?? "what the setter makes of null";
    }

    public string Ignored { get; init; } = "kept";
}

public sealed record Derived : Leaf
{
    public override string Text { get; init; } = "overridden";

    [MapKey("part", alwaysCreate: true)]
    public Located? Part { get; init; }

    [MapKey("flag", alwaysCreate: true)]
    public bool Flag { get; init; } = true;
}

[method: Constructor]
public sealed record Located(
    [Inject("ip_address")] string? Address,
    [Network] Network? Network,
    [Inject("locales")] IReadOnlyList<string> Locales,
    [MapKey("part", alwaysCreate: true)] Leaf Part
);

[method: Constructor]
public sealed record Nested(
    [MapKey("part")] Nested? Part,
    [MapKey("parts")] List<Nested>? Parts,
    [MapKey("text")] string? Text
);

/// <summary>
/// Generated code cannot reach these members, so reflection decodes it even where the generator runs.
/// </summary>
public sealed class Guarded
{
    private Guarded() { }

    [MapKey("text")]
    public string? Text { get; private set; }

    [MapKey("part")]
    public Leaf? Part { get; private init; }
}

[method: Constructor]
public sealed record Defaults(
    [MapKey("text")] string Text = "a \"quoted\" default",
    [MapKey("uint32")] long? Number = long.MinValue,
    [MapKey("flag")] bool Flag = true,
    [MapKey("double")] double Wide = double.NaN,
    [MapKey("float")] float? Narrow = -0.1f,
    [MapKey("uint128")] BigInteger Huge = default,
    DayOfWeek? Day = DayOfWeek.Friday
);

public sealed class UnusualParameters
{
    [Constructor]
    public UnusualParameters(
        [MapKey("uint32")] in long number,
        [Optional, DefaultParameterValue(5L)] object boxed,
        nint handle = 1
    ) => Text = $"{number} {handle} {boxed.GetType().Name}";

    public string Text { get; }
}

[method: Constructor]
public sealed record Endless([MapKey("part", alwaysCreate: true)] Endless Part, string? Text);
