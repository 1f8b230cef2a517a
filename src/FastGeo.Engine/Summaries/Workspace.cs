using System.Text.Json;
using FastGeo.Fields;
using FastGeo.Formatting;

namespace FastGeo.Summaries;

/// <summary>Reusable buffers for lookups. Only one thread may use a workspace at a time.</summary>
internal sealed class Workspace
{
    private Utf8JsonWriter? _json;
    private long[] _offsets = [];

    /// <summary>The rendered records that the latest <see cref="Summary"/> reads from.</summary>
    public ByteBuffer RenderedRecords { get; } = new();

    /// <summary>The buffer for the latest <see cref="AnswerHead"/>.</summary>
    public byte[] Head { get; } = new byte[AnswerHead.MaxLength];

    /// <summary>
    /// For each field group, the position of the rendered record that supplies it in the latest <see cref="Summary"/>.
    /// </summary>
    public int[] GroupStarts { get; } = new int[SummaryFields.Groups.Length];

    /// <summary>A scratch buffer for short-lived text, such as an unescaped value or merged custom fields.</summary>
    public ByteBuffer Scratch { get; } = new(128);

    public RecordReader Reader => field ??= new();

    /// <summary>Cache hits since the owner last took and reset the count.</summary>
    public int CacheHits { get; set; }

    public int CacheMisses { get; set; }

    /// <summary>Returns a reusable buffer for the given number of record offsets.</summary>
    public Span<long> Offsets(int count)
    {
        if (_offsets.Length < count)
            _offsets = new long[count];
        return _offsets.AsSpan(0, count);
    }

    /// <summary>Returns the reusable JSON writer, reset so that it appends to the given buffer when flushed.</summary>
    public Utf8JsonWriter JsonWriterFor(ByteBuffer output)
    {
        _json ??= new(output, Escaping.JsonOptions);
        _json.Reset(output);
        return _json;
    }
}
