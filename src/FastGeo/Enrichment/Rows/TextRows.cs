using FastGeo.Enrichment.Addresses;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Reads a log or other text, in which a row is a line.</summary>
internal sealed class TextRows(AddressChoice choice, RowQueue queue, InputWarnings warnings)
{
    private const int MinLinesSurveyed = 10;

    private int _withAddress;
    private int _withSeveral;
    private (MmdbAddress Taken, MmdbAddress Other) _example;

    public void Read(LineReader lines, TextSample start)
    {
        // A column's name is not reported as missing from an empty file.
        var isEmpty = start.IsWholeText && TextFile.Trim(start.Bytes.Span).IsEmpty;
        if (choice is { Column: { } name, Number: null } && !isEmpty)
        {
            throw new UsageException(
                $"No header has a column {MessageText.Quoted(name)}, so this is read as text. "
                    + "There --column is a number: 2 is a line's second address, and -1 its last."
            );
        }

        var toSurvey = choice.IsDefault ? Math.Max(MinLinesSurveyed, TextFile.Lines(start.WholeLines).Count()) : 0;
        while (lines.Read())
        {
            var line = lines.Row.Span;
            var address = choice.InLine(line);
            var role = TextFile.Trim(line).IsEmpty ? RowRole.EmptyLine : RowBatch.RoleFor(address);
            queue.Current.Add(line, role, address, insertAt: LineReader.LengthWithoutEnding(line));

            if (lines.FirstLine <= toSurvey && address is { } taken)
                Survey(line, taken);
            if (lines.FirstLine == toSurvey)
                WarnIfMostHaveSeveral();
        }

        WarnIfMostHaveSeveral();
    }

    private void Survey(ReadOnlySpan<byte> line, MmdbAddress taken)
    {
        _withAddress++;
        for (var finder = new AddressFinder(line); finder.MoveNext(); )
        {
            if (finder.Current == taken)
                continue;

            if (_withSeveral == 0)
                _example = (taken, finder.Current);
            _withSeveral++;
            return;
        }
    }

    private void WarnIfMostHaveSeveral()
    {
        if (2 * _withSeveral <= _withAddress)
            return;

        warnings.Once(
            InputWarning.SeveralAddresses,
            $"most lines hold several addresses, and the first is taken: {_example.Taken}, not {_example.Other}. "
                + "Choose with --column 2, --column -1 for the last, or --after TEXT."
        );
    }
}
