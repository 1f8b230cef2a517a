using FastGeo.Enrichment.Forms;
using FastGeo.Files;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>An input stream to open, and its name for messages.</summary>
internal sealed record Input(string Name, Func<Stream> Open);

/// <summary>Reads inputs one after another into a queue of rows.</summary>
/// <param name="kind">The kind given by <c>--format</c>, or null to detect each input's kind.</param>
/// <param name="column">The value of <c>--column</c>, or null.</param>
/// <param name="queue">Receives the rows.</param>
internal sealed class InputReader(InputKind? kind, string? column, RowQueue queue)
{
    // After a pipe's first line, how long to wait for more data before detecting the format.
    private static readonly TimeSpan SampleTimeout = TimeSpan.FromMilliseconds(250);

    private TableShape? _lastTable;

    /// <exception cref="FailureException">
    /// An input could not be read to its end. The rows before the error are in the queue.
    /// </exception>
    public void ReadAll(IEnumerable<Input> inputs)
    {
        try
        {
            foreach (var input in inputs)
                ReadWithNameInErrors(input);
        }
        finally
        {
            queue.Complete();
        }
    }

    private void ReadWithNameInErrors(Input input)
    {
        try
        {
            using var source = input.Open();
            Read(source);
        }
        catch (TableException error)
        {
            throw new FailureException($"{input.Name} {error.Message}", error);
        }
        catch (UsageException error)
        {
            throw new UsageException($"{input.Name}: {error.Message}");
        }
        catch (InvalidDataException error)
        {
            throw new FailureException($"{input.Name}: The gzip data is damaged or cut short.", error);
        }
        catch (Exception error) when (FailureException.IsExpected(error))
        {
            throw new FailureException($"{input.Name}: {error.Message}", error);
        }
    }

    private void Read(Stream source)
    {
        queue.Send();
        var start = new TextSample(TextFile.GunzipIfNeeded(source));
        if (source.CanSeek)
            start.ReadAll();
        else
            start.ReadAvailable(SampleTimeout);

        var form = InputForm.Of(start, kind, column);
        queue.Current.Form = form;
        queue.Current.HadBom = start.HasBom;

        var text = new NotifyingStream(start.OpenWhole(), beforeRead: queue.Send);
        if (form.Table is { } table)
        {
            ReadTable(text, table);
            return;
        }

        // Ignore --column for an empty file, so that a column name is not reported as missing.
        var isEmpty = start.IsWholeText && TextFile.Trim(start.Bytes.Span).IsEmpty;
        var lines = new LineReader(text, LineReader.LineEndOf(start));
        if (form.Kind == InputKind.JsonLines)
            JsonRows.Read(lines, start, column, queue);
        else
            TextRows.Read(lines, isEmpty ? null : column, queue);
    }

    // Consecutive tables with the same header and separator are joined, so the header is written only once.
    private void ReadTable(Stream text, TableShape table)
    {
        var continuesLast =
            _lastTable is { Header: { } header }
            && _lastTable.Separator == table.Separator
            && header.SequenceEqual(table.Header ?? []);
        _lastTable = table;
        new TableRows(table, queue).Read(text, column, keepsHeader: !continuesLast);
    }
}
