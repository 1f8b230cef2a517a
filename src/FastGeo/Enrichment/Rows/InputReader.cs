using FastGeo.Enrichment.Addresses;
using FastGeo.Enrichment.Forms;
using FastGeo.Files;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Rows;

/// <summary>An input stream to open, and its name for messages.</summary>
internal sealed record Input(string Name, Func<Stream> Open);

/// <summary>Reads inputs one after another into a queue of rows.</summary>
/// <param name="kind">The kind given by <c>--format</c>, or null to detect each input's kind.</param>
/// <param name="choice">Which address of a row to take.</param>
/// <param name="queue">Receives the rows.</param>
/// <param name="warn">Receives warnings about how an input is read.</param>
internal sealed class InputReader(InputKind? kind, AddressChoice choice, RowQueue queue, Action<string> warn)
{
    /// <summary>The longest row. It is above the request bodies that web servers and firewalls log by default.</summary>
    public const int MaxRowBytes = 16 << 20;

    // After a pipe's first line, how long to wait for more data before detecting the format.
    private static readonly TimeSpan SampleTimeout = TimeSpan.FromMilliseconds(250);

    private readonly InputWarnings _warnings = new(warn);
    private (char Separator, string[]? Names) _lastHeader;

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
            _warnings.InputName = input.Name;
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

        var form = InputForm.Of(start, kind, choice);
        queue.Current.Kind = form.Kind;
        queue.Current.HadBom = start.HasBom;

        var text = new NotifyingStream(start.OpenWhole(), beforeRead: queue.Send);
        var lines = new LineReader(text, start.LineEnds, MaxRowBytes);
        if (form.Table is { } table)
        {
            new TableRows(table, choice, queue, _warnings).Read(text, IsNewHeader(table.Separator, table.Header));
        }
        else if (form.FieldLog is { } log)
        {
            new FieldLogRows(log, choice, queue, _warnings).Read(
                lines,
                log.SpacedName is null || IsNewHeader(' ', log.Names)
            );
        }
        else if (form.Kind == InputKind.JsonLines)
        {
            new JsonRows(choice, queue, _warnings).Read(lines, start);
        }
        else
        {
            new TextRows(choice, queue, _warnings).Read(lines, start);
        }
    }

    // Consecutive tables with the same header and separator are joined, so the header is written only once.
    private bool IsNewHeader(char separator, string[]? names)
    {
        var isRepeat = _lastHeader.Separator == separator && _lastHeader.Names?.SequenceEqual(names ?? []) == true;
        _lastHeader = (separator, names);
        return !isRepeat;
    }
}
