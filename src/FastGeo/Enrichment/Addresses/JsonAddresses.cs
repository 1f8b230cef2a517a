using System.Text;
using System.Text.Json;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Addresses;

/// <summary>Finds addresses in lines that are JSON objects, by paths such as <c>request.peers.0</c>.</summary>
/// <remarks>
/// A property name may itself contain dots, as in Zeek's <c>id.orig_h</c>, so paths are compared as whole strings and
/// never split at dots.
/// </remarks>
/// <param name="choice">Chooses the address within a member's text.</param>
internal sealed class JsonAddresses(AddressChoice choice)
{
    // Limits only the search. Values nested deeper are skipped, and do not make the line invalid.
    private const int MaxSearchDepth = 32;

    public static readonly JsonReaderOptions Options = new() { MaxDepth = int.MaxValue };

    private readonly ByteBuffer _path = new();
    private readonly ByteBuffer _unescaped = new();
    private readonly ByteBuffer _list = new();
    private readonly List<(string Path, string Text)> _texts = [];

    // The path to look for, or null when collecting every string.
    private byte[]? _wantedPath;
    private MmdbAddress? _found;

    private bool IsAtWantedPath => _wantedPath is not null && _path.Span.SequenceEqual(_wantedPath);

    /// <summary>
    /// Returns the address at a path, or null if there is none or the line is not exactly one valid JSON object.
    /// </summary>
    public MmdbAddress? At(byte[] path, ReadOnlySpan<byte> line)
    {
        _wantedPath = path;
        _found = null;
        return TryWalk(line) ? _found : null;
    }

    /// <summary>Whether a line is exactly one valid JSON object.</summary>
    public bool IsObject(ReadOnlySpan<byte> line)
    {
        _wantedPath = [];
        return TryWalk(line);
    }

    /// <summary>
    /// Returns every string value with its path. The list is empty if the line is not exactly one valid JSON object.
    /// </summary>
    public List<(string Path, string Text)> StringsIn(ReadOnlySpan<byte> line)
    {
        _wantedPath = null;
        _texts.Clear();
        return TryWalk(line) ? [.. _texts] : [];
    }

    private bool TryWalk(ReadOnlySpan<byte> line)
    {
        line = TextFile.Trim(line);
        if (line is not [(byte)'{', .., (byte)'}'])
            return false;

        try
        {
            var json = new Utf8JsonReader(line, Options);
            _path.Clear();
            json.Read();
            VisitChildren(ref json);
            return json.BytesConsumed == line.Length;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private void VisitChildren(ref Utf8JsonReader json)
    {
        var parentLength = _path.Length;
        for (
            var index = 0;
            json.Read() && json.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray);
            index++
        )
        {
            _path.Length = parentLength;
            if (json.TokenType == JsonTokenType.PropertyName)
            {
                _path.Append(TextOf(ref json));
                json.Read();
            }
            else
            {
                _path.AppendNumber(index);
            }

            VisitValue(ref json);
        }
    }

    private void VisitValue(ref Utf8JsonReader json)
    {
        if (json.TokenType == JsonTokenType.String)
        {
            VisitString(ref json);
            return;
        }

        var hasChildren = json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray;
        if (json.TokenType == JsonTokenType.StartArray && IsAtWantedPath)
        {
            VisitList(ref json);
            return;
        }

        _path.Append('.');
        var isPathPrefix = _wantedPath is null || _wantedPath.AsSpan().StartsWith(_path.Span);
        if (hasChildren && isPathPrefix && json.CurrentDepth < MaxSearchDepth)
            VisitChildren(ref json);
        else
            json.Skip();
    }

    // An array of strings, such as the values of a header, is searched as one text.
    private void VisitList(ref Utf8JsonReader json)
    {
        _list.Clear();
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            if (json.TokenType == JsonTokenType.String)
                _list.Append(TextOf(ref json)).Append(", "u8);
            json.Skip();
        }

        _found = choice.InCell(_list.Span);
    }

    private void VisitString(ref Utf8JsonReader json)
    {
        if (_wantedPath is null)
            _texts.Add((_path.ToString(), Encoding.UTF8.GetString(TextOf(ref json))));
        else if (IsAtWantedPath)
            _found = choice.InCell(TextOf(ref json));
    }

    private ReadOnlySpan<byte> TextOf(ref Utf8JsonReader json)
    {
        if (!json.ValueIsEscaped)
            return json.ValueSpan;

        try
        {
            var text = _unescaped.GetSpan(json.ValueSpan.Length);
            return text[..json.CopyString(text)];
        }
        catch (InvalidOperationException)
        {
            // The string has an unpaired surrogate or invalid UTF-8. Its raw bytes can still be searched.
            return json.ValueSpan;
        }
    }
}
