using System.Runtime.CompilerServices;
using FastGeo.Mmdb;
using FastGeo.Text;

namespace FastGeo.Lookup;

/// <summary>The ways in which a record is rendered and cached.</summary>
internal enum View : byte
{
    Summary,
    Raw,
    WebServiceCity,
    WebServiceCountry,
}

/// <summary>One loaded file. An offset means something only in the file it came from, so each database owns its cache.</summary>
internal sealed class Database(string name, MmdbReader reader, long cacheBudget)
{
    private readonly RecordCache _cache = new(cacheBudget);
    private readonly bool _hasIPv6 = reader.Metadata.IPVersion == 6;

    public string Name => name;

    public MmdbReader Reader => reader;

    public long CacheBudget => cacheBudget;

    public long CacheBytes => _cache.Bytes;

    public bool Covers(MmdbAddress address) => _hasIPv6 || !address.IsIPv6;

    /// <summary>Starts fetching the part of the cache's index that a summary is under.</summary>
    public void PrefetchIndex(long offset, Language language) =>
        _cache.PrefetchIndex(KeyOf(View.Summary, offset, language));

    /// <summary>Starts fetching the cached summary itself, which takes a read of the index.</summary>
    public void PrefetchEntry(long offset, Language language) =>
        _cache.PrefetchEntry(KeyOf(View.Summary, offset, language));

    /// <summary>Appends a view of the value at an offset, from the cache where it can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Render(View view, long offset, Language language, Workspace workspace, ByteBuffer output)
    {
        var key = KeyOf(view, offset, language);
        if (_cache.TryRead(key, output))
            workspace.CacheHits++;
        else
            RenderAfresh(key, view, offset, language, workspace, output);
    }

    /// <summary>Appends <c>{"ip","network","record"}</c>, or for a listed network <c>{"network","record"}</c>.</summary>
    public void WriteRecord(MmdbResult result, long offset, bool withIp, Workspace workspace, ByteBuffer output)
    {
        var head = new AnswerHead(result.Address, result.PrefixLength, workspace.Head);
        (withIp ? output.Append(head.Json) : output.Append("{\"network\":"u8).Append(head.Network)).Append(
            ",\"record\":"u8
        );
        Render(View.Raw, offset, Language.English, workspace, output);
        output.Append('}');
    }

    /// <summary>Appends an address's whole record, or the value at a path in it; or says why there is none.</summary>
    public Problem? WriteRecordOf(MmdbAddress address, string? path, Workspace workspace, ByteBuffer output)
    {
        if (!Covers(address))
            return Problem.Family;
        var result = reader.Lookup(address);
        if (!result.Found)
            return Problem.Absent(address);
        var offset = path is null ? result.Offset : result.Record[MmdbPath.Parse(path)].Offset;
        if (offset < 0)
            return Problem.NoSuchPath;

        WriteRecord(result, offset, withIp: true, workspace, output);
        return null;
    }

    /// <summary>Appends the name and all metadata as one JSON object.</summary>
    public void WriteMetadata(Workspace workspace, ByteBuffer output)
    {
        var json = workspace.JsonInto(output);
        json.WriteStartObject();
        json.WriteString("name", name);
        foreach (
            var (key, value) in reader.Metadata.Raw.EnumerateMap().Where(entry => !entry.Key.ValueEquals("name"u8))
        )
        {
            json.WritePropertyName(key.GetString());
            value.WriteTo(json);
        }

        json.WriteEndObject();
        json.Flush();
    }

    private static ulong KeyOf(View view, long offset, Language language) =>
        (uint)offset | ((ulong)view << 32) | ((ulong)(uint)language.Id << 40);

    private void RenderAfresh(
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
                workspace.Reader.Render(reader, offset, language, output);
                break;
            case View.Raw:
                var json = workspace.JsonInto(output);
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
