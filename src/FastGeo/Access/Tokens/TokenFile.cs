using System.Text;
using FastGeo.Files;
using FastGeo.Formatting;
using FastGeo.Parsing;
using FastGeo.Reloading;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Access.Tokens;

/// <summary>
/// Reads and edits the token file. An edit preserves all other lines byte for byte, except that a UTF-16 file is saved
/// as UTF-8.
/// </summary>
internal sealed class TokenFile(string path)
{
    private const int MaxAttempts = 3;

    public string Path => path;

    public bool Exists => File.Exists(path);

    public bool IsWritable => DurableFile.CanReplace(path);

    /// <summary>
    /// Set by the server while it is using tokens from this file. A missing file is then an error, because an edit
    /// would otherwise create a new file without those tokens.
    /// </summary>
    public bool HasActiveTokens { get; set; }

    /// <summary>Reads the tokens, with a message for each invalid or duplicate line.</summary>
    /// <param name="isBeingWritten">
    /// If true, a last line with no line ending is ignored, because its limits may not have been written yet.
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
        var isSettled = WaitUntilSettled() is not null;

        // Check for matches before taking the lock, which throws for a read-only file. A read-only file should fail a
        // revocation only if it holds one of the tokens.
        if (!Exists || ReadText().Matching(matches).Count == 0)
            return isSettled ? [] : throw StillBeingWritten();

        using var held = Lock();
        Dictionary<TokenHash, Grant> removed = [];
        try
        {
            if (isSettled && TryEdit(WithoutMatches))
                return [.. removed.Values];
        }
        catch (Exception error) when (FailureException.IsFileError(error))
        {
            // The disk may be full, or the file may be a mount point. CommentOut writes in place, so it still works.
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

    private FileStamp? WaitUntilSettled()
    {
        var stamp = FileWatch.WaitUntilSettled(path);
        if (HasActiveTokens && !Exists)
        {
            throw new FailureException(
                $"{path} is missing, and its last tokens are still in force. Put it back, or make it empty, first."
            );
        }

        return stamp;
    }

    // Replaces the whole file with an edited copy. Returns false if another program keeps writing to the file, because
    // replacing it would lose that program's lines.
    private bool TryEdit(Func<TokenText, ByteBuffer> edit)
    {
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            if (WaitUntilSettled() is not { } stamp)
                return false;

            var edited = edit(Exists ? ReadText() : new([]));
            if (DurableFile.TryReplace(path, stamp, edited.Memory))
                return true;
        }

        return false;
    }

    // Comments out the matching lines in place, which preserves anything that another program is appending.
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
        // The line is not at this offset if the file has just been rewritten, or is not UTF-8.
        var bytes = new byte[line.Length];
        var length = RandomAccess.Read(file, bytes, offset);
        if (!line.SequenceEqual(bytes.AsSpan(0, length)))
            throw StillBeingWritten();

        // Write the # first, so that no reader can see a partly overwritten line as a token without limits.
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

/// <summary>Thrown when a token cannot be changed because its source is read-only.</summary>
internal sealed class ReadOnlyTokensException(string message) : FailureException(message);
