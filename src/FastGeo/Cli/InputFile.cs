using FastGeo.Files;
using FastGeo.Platform;

namespace FastGeo.Cli;

/// <summary>A file that a command reads from start to end, or standard input.</summary>
internal static class InputFile
{
    public const string Standard = "-";

    public static string NameOf(string path) => path == Standard ? "standard input" : path;

    /// <exception cref="FailureException">There is no such file.</exception>
    public static void Check(string path)
    {
        if (path == Standard)
            return;
        if (path.Length == 0)
            throw new UsageException("The input's name is empty. Name a file, or - for standard input.");
        SharedFile.RejectFolder(path);
        if (!File.Exists(path))
            throw new FailureException($"{path}: there is no such file.");
    }

    public static Stream Open(string path)
    {
        Check(path);
        return path == Standard ? ProcessContext.Current.OpenInput() : SharedFile.OpenRead(path, bufferSize: 0);
    }
}
