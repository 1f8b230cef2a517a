using System.CommandLine;
using System.Text;
using FastGeo.Bulk;
using FastGeo.Files;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>
/// The addresses that a command answers: its arguments, and then a list from a file or standard input.
/// </summary>
internal sealed class AddressInput : IDisposable
{
    private readonly string[] _addresses;
    private readonly Stream? _list;

    /// <exception cref="FailureException">There are no addresses, or the list cannot be opened.</exception>
    public AddressInput(ParseResult parsed)
    {
        _addresses = parsed.GetValue(Addresses) ?? [];
        Arguments.RejectUnknownOptions(_addresses);

        var path = parsed.GetValue(List) ?? DefaultList(_addresses);
        if (path is "")
            throw new UsageException("--input is empty. Name a file, or - for standard input.");
        _list = path is null ? null : InputFile.Open(path);
    }

    public static Argument<string[]> Addresses { get; } =
        new("ADDRESS") { Description = "The addresses. With none and no --input, standard input is read." };

    public static Option<string> List { get; } =
        Arguments.Option("--input", "FILE|-", "A list: one address a line, or a JSON array.");

    public bool HasList => _list is not null;

    /// <summary>Answers every address, and sends the answers as they are made.</summary>
    /// <param name="answers">Writes the answers into the output's buffer.</param>
    /// <param name="output">The command's output.</param>
    public void AnswerAll(AnswerWriter answers, Output output)
    {
        foreach (var address in _addresses)
            answers.Add(Encoding.UTF8.GetBytes(address));

        try
        {
            if (_list is not null)
                AnswerList(_list, answers, output);
        }
        finally
        {
            // If reading the list throws, still answer the entries that came before the error.
            answers.Finish();
        }
    }

    /// <summary>Reports the entries that were no address or hit a damaged record, if there were any.</summary>
    /// <param name="answers">The finished answers.</param>
    /// <param name="verb">What could not be done to them, such as "looked up".</param>
    /// <exception cref="FailureException">There were such entries.</exception>
    public static void ThrowIfAnyFailed(AnswerWriter answers, string verb)
    {
        if (answers.Failures == 0)
            return;

        var advice = answers.HasTableRows ? ListForms.TableRow : "Each has its error in the output.";
        throw new FailureException($"{answers.Failures} of {answers.Count} could not be {verb}. {advice}");
    }

    public void Dispose() => _list?.Dispose();

    private static string? DefaultList(string[] addresses)
    {
        if (addresses.Length > 0)
            return null;
        return !ProcessContext.Current.IsInputTerminal
            ? InputFile.Standard
            : throw new UsageException("Give an address, or a list with --input.");
    }

    private static void AnswerList(Stream source, AnswerWriter answers, Output output)
    {
        using var progress = new Progress("addresses", counts: true, writesToStdout: true);
        var list = new AddressList(new NotifyingStream(source, beforeRead: SendAnswers));
        while (list.TryNext(out var entry))
        {
            answers.Add(entry);
            output.FlushIfFull();
        }

        void SendAnswers()
        {
            answers.Flush();
            output.Flush();
            progress.Report(answers.Count);
        }
    }
}
