namespace FastGeo.Files;

/// <summary>Opens files that another process may write, replace or delete while they are being read.</summary>
internal static class SharedFile
{
    private const int DefaultBufferSize = 4096;

    public static FileStream OpenRead(string path, int bufferSize = DefaultBufferSize) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize);

    /// <summary>Names the cause when a path is a folder. Opening it would only report that access is denied.</summary>
    /// <exception cref="FailureException">The path is a folder.</exception>
    public static void RejectFolder(string path)
    {
        if (Directory.Exists(path))
            throw new FailureException($"{path}: this is a folder; name a file in it.");
    }
}
