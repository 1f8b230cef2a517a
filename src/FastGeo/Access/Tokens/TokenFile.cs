using System.Text;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Parsing;
using FastGeo.Reloading;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Access.Tokens;

/// <summary>
/// The token file. Edits keep every other line byte for byte, except that UTF-16 is saved back as UTF-8.
/// </summary>
internal sealed class TokenFile(string path)
{
    private const int MaxAttempts = 3;

    public string Path => path;

    public bool Exists => File.Exists(path);

    public bool IsWritable => DurableFile.CanReplace(path);

    /// <summary>
    /// Set by the server. While it holds, a missing file is a fault, and an edit must not start a new one without those
    /// tokens.
    /// </summary>
    public bool HoldsTokensInForce { get; set; }

    /// <summary>The tokens, and a sentence for each line that grants nothing.</summary>
    /// <param name="isBeingWritten">
    /// A last line with no ending is then left out, as its limits may be yet to come.
    /// </param>
    public TokenFileContent Read(bool isBeingWritten = false)
    {
        var text = ReadText();
        return (isBeingWritten ? text.WholeLines() : text).Read(path);
    }

    public void Add(Grant grant)
    {
        using var held = Lock();
        try
        {
            if (!TryEdit(text => text.WithLine(TokenLine.Format(grant))))
                throw StillBeingWritten();
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw Unwritable(error);
        }
    }

    /// <summary>Removes every line of the tokens that match, and returns those tokens.</summary>
    public List<Grant> Remove(TokenMatch matches)
    {
        var isWhole = WaitUntilWhole() is not null;

        // Looked at before the lock is taken, so that a read-only file stands in the way only of its own tokens.
        if (!Exists || ReadText().Matching(matches).Count == 0)
            return isWhole ? [] : throw StillBeingWritten();

        using var held = Lock();
        Dictionary<TokenHash, Grant> removed = [];
        try
        {
            if (isWhole && TryEdit(WithoutMatches))
                return [.. removed.Values];
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            // The disk may be full, or the file a mount point. Striking out works even so.
        }

        return CommentOut(matches);

        ByteBuffer WithoutMatches(TokenText text)
        {
            removed = text.Matching(matches);
            return text.Without(removed);
        }
    }

    private TokenText ReadText() => new(TextFile.ReadFile(path));

    private FailureException StillBeingWritten() =>
        new($"Another program is still writing {path}. Try again when it has finished.");

    private FileStamp? WaitUntilWhole()
    {
        var stamp = FileWatch.WaitUntilSettled(path);
        if (HoldsTokensInForce && !Exists)
        {
            throw new FailureException(
                $"{path} is missing, and its last tokens are still in force. Put it back, or make it empty, first."
            );
        }

        return stamp;
    }

    // Replaces the file whole. False if another program keeps writing it, since its lines would then be lost.
    private bool TryEdit(Func<TokenText, ByteBuffer> edit)
    {
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            if (WaitUntilWhole() is not { } stamp)
                return false;

            var edited = edit(Exists ? ReadText() : new([]));
            if (DurableFile.TryReplace(path, stamp, edited.Memory))
                return true;
        }

        return false;
    }

    // Turns lines into comments where they stand, which loses nothing of what another program is adding.
    private List<Grant> CommentOut(TokenMatch matches)
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        var text = ReadText().WholeLines();
        var removed = text.Matching(matches);
        foreach (var (offset, line) in text.LinesOf(removed))
            CommentOut(file, offset, line.Span.TrimEnd("\r\n"u8));

        RandomAccess.FlushToDisk(file);
        return [.. removed.Values];
    }

    private void CommentOut(SafeFileHandle file, long offset, ReadOnlySpan<byte> line)
    {
        // The line is elsewhere if the file has just been started afresh, or is not UTF-8.
        var bytes = new byte[line.Length];
        var length = RandomAccess.Read(file, bytes, offset);
        if (!line.SequenceEqual(bytes.AsSpan(0, length)))
            throw StillBeingWritten();

        // The # goes first, so that no reader ever sees the token without its limits.
        RandomAccess.Write(file, "#"u8, offset);
        RandomAccess.Write(file, Encoding.ASCII.GetBytes("# revoked".PadRight(line.Length)), offset);
    }

    private IDisposable Lock()
    {
        if (!IsWritable)
        {
            throw new ReadOnlyTokensException(
                $"The token file {path} is read-only, or its folder is. Change the tokens where that file comes from."
            );
        }

        try
        {
            return DurableFile.Lock(path);
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            throw Unwritable(error);
        }
    }

    private FailureException Unwritable(Exception error) =>
        new($"Cannot write {path}, which is unchanged: {error.Message}", error);
}

/// <summary>A token cannot be changed from here, as its source is read-only.</summary>
internal sealed class ReadOnlyTokensException(string message) : FailureException(message);
