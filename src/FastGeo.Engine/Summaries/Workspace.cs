using System.Text.Json;
using FastGeo.Fields;
using FastGeo.Formatting;

namespace FastGeo.Summaries;

/// <summary>The reusable memory that lookups work in. One thread uses it at a time.</summary>
internal sealed class Workspace
{
    private Utf8JsonWriter? _json;
    private long[] _offsets = [];

    /// <summary>The renderings behind the latest <see cref="Summary"/>.</summary>
    public ByteBuffer Renderings { get; } = new();

    /// <summary>Room for the latest <see cref="AnswerHead"/>.</summary>
    public byte[] Head { get; } = new byte[AnswerHead.MaxLength];

    /// <summary>Room for the latest <see cref="Summary"/>'s choice of a rendering for each group of fields.</summary>
    public int[] GroupStarts { get; } = new int[SummaryFields.Groups.Length];

    /// <summary>Room for text that has to be unescaped.</summary>
    public ByteBuffer Unescaped { get; } = new(128);

    public RecordReader Reader => field ??= new();

    /// <summary>Cache hits since the owner last took and reset the count.</summary>
    public int CacheHits { get; set; }

    public int CacheMisses { get; set; }

    /// <summary>Room for the offsets of this many records.</summary>
    public Span<long> Offsets(int count)
    {
        if (_offsets.Length < count)
            _offsets = new long[count];
        return _offsets.AsSpan(0, count);
    }

    /// <summary>A writer that appends to a buffer when flushed.</summary>
    public Utf8JsonWriter JsonInto(ByteBuffer output)
    {
        _json ??= new(output, Escaping.JsonOptions);
        _json.Reset(output);
        return _json;
    }
}
