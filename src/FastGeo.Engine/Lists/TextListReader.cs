using System.Buffers;
using FastGeo.Addresses;
using FastGeo.Common;
using FastGeo.Parsing;

namespace FastGeo.Lists;

/// <summary>
/// Reads text or CSV. The first thing on each line counts, and other lines are skipped with a warning.
/// </summary>
internal sealed class TextListReader
{
    private static readonly SearchValues<byte> Separators = SearchValues.Create(" \t,;#"u8);
    private static readonly SearchValues<byte> NetworkCharacters = SearchValues.Create(
        "0123456789abcdefABCDEF.:/-\""u8
    );

    private readonly ListContent _content = new();
    private long _line;
    private int _badLines;
    private (long Line, string Cause)? _firstBadLine;
    private long? _firstLineWithTwo;
    private (long Line, string Cause)? _header;

    /// <exception cref="FailureException">Most lines are not networks.</exception>
    public static ListContent Read(ReadOnlyMemory<byte> text)
    {
        var reader = new TextListReader();
        reader.ReadLines(text);
        reader.AddWarnings();
        return reader._content;
    }

    // Splits off a line's first cell, without any quotes around it.
    private static ReadOnlySpan<byte> FirstCellOf(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> rest)
    {
        var end = line.IndexOfAny(Separators);
        rest = end < 0 ? default : line[end..];
        return TextFile.Trim(line[..^rest.Length].Trim((byte)'"'));
    }

    private void ReadLines(ReadOnlyMemory<byte> text)
    {
        var isLastLinePartial = false;
        foreach (var line in TextFile.Lines(text))
        {
            Pacer.CountItem();
            _line++;
            var problem = ReadLine(TextFile.Trim(line.Span));
            if (problem is not null)
                AddBadLine(problem, line.Span);
            isLastLinePartial = problem is not null && !TextFile.Trim(line.Span).ContainsAnyExcept(NetworkCharacters);
        }

        _content.EndsInMidLine = text.Span[^1] is not ((byte)'\n' or (byte)'\r');
        _content.EndsInPartialNetwork = _content.EndsInMidLine && isLastLinePartial;

        // A header alone is more likely an error message, such as "Not Found".
        if (_badLines > _content.Networks.Count || (_header is not null && _content.Networks.Count == 0))
            throw NotAList();
    }

    // Returns why the line is not a network, or null if it is one or is a comment.
    private string? ReadLine(ReadOnlySpan<byte> line)
    {
        if (line is [] or [(byte)'#' or (byte)';', ..])
            return null;

        var cell = FirstCellOf(line, out var rest);
        var isSpacedRange = rest.TrimStart(" \t"u8).StartsWith("-"u8);
        var next = FirstCellOf(rest.TrimStart(" \t,-"u8), out _);
        var hasSecond = ListReader.TryParseNetwork(next, out _);

        AddressRange network;
        var problem =
            isSpacedRange && hasSecond
                ? AddressRange.Parse(cell, next, allowNumbers: false, out network)
                : AddressRange.ParseClearingHostBits(cell, out network);
        if (problem is not null)
            return problem;

        if (hasSecond && !isSpacedRange)
            _firstLineWithTwo ??= _line;
        _content.Add(network);
        return null;
    }

    private void AddBadLine(string cause, ReadOnlySpan<byte> line)
    {
        // A header is the first line that is not a comment, unless that looks like a mistyped address.
        var isFirst = _header is null && _content.Networks.Count + _badLines == 0;
        if (isFirst && !ListReader.LooksLikeAddress(FirstCellOf(TextFile.Trim(line), out _)))
        {
            _header = (_line, cause);
            return;
        }

        _badLines++;
        _firstBadLine ??= (_line, cause);
        if (_badLines > ListReader.MaxNetworks)
            throw NotAList();
    }

    private void AddWarnings()
    {
        if (_firstBadLine is var (line, cause))
            _content.Warnings.Add($"line {line}: {cause} {_badLines} line(s) with no network were skipped.");
        if (_firstLineWithTwo is { } withTwo)
        {
            _content.Warnings.Add(
                $"line {withTwo}: only the first address on a line counts. Write a range as first-last."
            );
        }
    }

    private TableException NotAList()
    {
        var (line, cause) = _firstBadLine ?? _header!.Value;
        return new(line, $"{cause} Most lines do not start with a network, so this is not a list.");
    }
}
