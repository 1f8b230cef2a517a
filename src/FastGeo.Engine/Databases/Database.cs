using System.Runtime.CompilerServices;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Databases;

/// <summary>The ways in which a record is rendered and cached.</summary>
internal enum View : byte
{
    Summary,
    Raw,
    WebServiceCity,
    WebServiceCountry,
}

/// <summary>
/// One loaded file. An offset means something only in the file it came from, so each database owns its cache.
/// </summary>
internal sealed class Database(string name, MmdbReader reader, long cacheBudget)
{
    private readonly RecordCache _cache = new(cacheBudget);
    private readonly bool _hasIPv6 = reader.Metadata.IPVersion == 6;

    public string Name => name;

    public MmdbReader Reader => reader;

    /// <summary>
    /// Whether this database is an override. An override's location is final, and a flag that it sets to <c>false</c>
    /// wins over <c>true</c> in a later database.
    /// </summary>
    public bool IsOverride { get; init; }

    public long CacheBudget => cacheBudget;

    public long CacheBytes => _cache.Bytes;

    public bool Covers(MmdbAddress address) => _hasIPv6 || !address.IsIPv6;

    /// <summary>Walks the search tree. In an IPv4-only database, an IPv6 address is not found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Lookup(MmdbAddress address) => Covers(address) ? reader.Lookup(address) : default;

    /// <summary>Prefetches the cache's index slots for a record's summary into the CPU cache.</summary>
    public void PrefetchIndex(long offset, Language language) =>
        _cache.PrefetchIndex(KeyOf(View.Summary, offset, language));

    /// <summary>Prefetches the cached summary itself. This has to read the cache's index.</summary>
    public void PrefetchEntry(long offset, Language language) =>
        _cache.PrefetchEntry(KeyOf(View.Summary, offset, language));

    /// <summary>Appends one view of the value at an offset, from the cache if possible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Render(View view, long offset, Language language, Workspace workspace, ByteBuffer output)
    {
        var key = KeyOf(view, offset, language);
        if (_cache.TryRead(key, output))
            workspace.CacheHits++;
        else
            RenderAndCache(key, view, offset, language, workspace, output);
    }

    /// <summary>Appends <c>{"network","record"}</c> for one of the reader's networks.</summary>
    public void WriteNetwork(MmdbResult network, Workspace workspace, ByteBuffer output)
    {
        var head = new AnswerHead(network.Address, network.PrefixLength, workspace.Head);
        output.Append("{\"network\":"u8).Append(head.Network);
        EndWithRecord(network.Offset, workspace, output);
    }

    /// <summary>
    /// Looks up an address and appends <c>{"ip","network","record"}</c>, with the whole record or the value at a path
    /// in it. Returns null on success, or the reason why there is no such value.
    /// </summary>
    public Problem? WriteRecordOf(MmdbAddress address, string? path, Workspace workspace, ByteBuffer output)
    {
        if (!Covers(address))
            return Problem.IPv6NotSupported;
        var result = reader.Lookup(address);
        if (!result.Found)
            return Problem.NoRecord(address);
        var offset = path is null ? result.Offset : result.Record[MmdbPath.Parse(path)].Offset;
        if (offset < 0)
            return Problem.NoSuchPath;

        var head = new AnswerHead(result.Address, result.PrefixLength, workspace.Head);
        output.Append(head.Json);
        EndWithRecord(offset, workspace, output);
        return null;
    }

    /// <summary>Appends the name and all metadata as one JSON object.</summary>
    public void WriteMetadata(Workspace workspace, ByteBuffer output)
    {
        var json = workspace.JsonWriterFor(output);
        json.WriteStartObject();
        json.WriteString("name", name);
        foreach (var (key, value) in reader.Metadata.Raw.EnumerateMap())
        {
            if (key.ValueEquals("name"u8))
                continue;
            json.WritePropertyName(key.GetString());
            value.WriteTo(json);
        }

        json.WriteEndObject();
        json.Flush();
    }

    private static ulong KeyOf(View view, long offset, Language language) =>
        (uint)offset | ((ulong)view << 32) | ((ulong)(uint)language.Id << 40);

    private void EndWithRecord(long offset, Workspace workspace, ByteBuffer output)
    {
        output.Append(",\"record\":"u8);
        Render(View.Raw, offset, Language.English, workspace, output);
        output.Append('}');
    }

    private void RenderAndCache(
        ulong key,
        View view,
        long offset,
        Language language,
        Workspace workspace,
        ByteBuffer output
    )
    {
        workspace.CacheMisses++;
        var start = output.Length;
        switch (view)
        {
            case View.Summary:
                workspace.Reader.Render(reader, offset, language, IsOverride, output);
                break;
            case View.Raw:
                var json = workspace.JsonWriterFor(output);
                reader.ValueAt(offset).WriteTo(json);
                json.Flush();
                break;
            default:
                WebServiceBody.RenderRecord(reader, offset, view == View.WebServiceCity, workspace, output);
                break;
        }

        _cache.Offer(key, output.Span[start..]);
    }
}
