using FastGeo.Enrichment.Forms;
using FastGeo.Files;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>Something to read, and what messages call it.</summary>
internal sealed record Input(string Name, Func<Stream> Open);

/// <summary>Reads inputs one after another into a queue of rows.</summary>
/// <param name="kind">What they are, if the user has said.</param>
/// <param name="column">Where their addresses are, if the user has said.</param>
/// <param name="queue">Gets the rows.</param>
internal sealed class InputReader(InputKind? kind, string? column, RowQueue queue)
{
    // How long a pipe has, after its first line, to show more of what it is.
    private static readonly TimeSpan SampleTimeout = TimeSpan.FromMilliseconds(250);

    private TableShape? _lastTable;

    /// <exception cref="FailureException">
    /// An input cannot be read on. The rows before that are in the queue.
    /// </exception>
    public void ReadAll(IEnumerable<Input> inputs)
    {
        try
        {
            foreach (var input in inputs)
                ReadNaming(input);
        }
        finally
        {
            queue.Complete();
        }
    }

    private void ReadNaming(Input input)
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
            start.ReadWhatComesWithin(SampleTimeout);

        var form = InputForm.Of(start, kind, column);
        queue.Current.Form = form;
        queue.Current.HadBom = start.HasBom;

        var text = new NotifyingStream(start.OpenWhole(), beforeRead: queue.Send);
        if (form.Table is { } table)
        {
            ReadTable(text, table);
            return;
        }

        // An empty file lacks no column.
        var isEmpty = start.IsWholeText && TextFile.Trim(start.Bytes.Span).IsEmpty;
        var lines = new LineReader(text, LineReader.LineEndOf(start));
        if (form.Kind == InputKind.JsonLines)
            JsonRows.Read(lines, start, column, queue);
        else
            TextRows.Read(lines, isEmpty ? null : column, queue);
    }

    // Tables with the same header make one.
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
