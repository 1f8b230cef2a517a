using System.Formats.Tar;

namespace FastGeo.Common;

/// <summary>How databases come packed.</summary>
internal static class Archives
{
    /// <summary>Enough of a file's start to tell what it is.</summary>
    public const int HeadLength = 512;

    public static bool IsGzip(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 0x08, ..];

    public static bool IsTar(ReadOnlySpan<byte> head) => head.Length > 262 && head[257..].StartsWith("ustar"u8);

    public static bool IsZip(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..];

    /// <summary>The next entry that has content and a database's name, or null.</summary>
    public static TarEntry? NextDatabaseIn(TarReader archive)
    {
        var entry = archive.GetNextEntry();
        while (entry is not null && (entry.DataStream is null || !IsDatabaseName(entry.Name)))
            entry = archive.GetNextEntry();
        return entry;
    }

    // A hidden name is a leftover, such as the "._name" resource fork that macOS packs beside each file.
    public static bool IsDatabaseName(string entryPath)
    {
        var name = Path.GetFileName(entryPath);
        return !name.StartsWith('.') && name.EndsWith(".mmdb", StringComparison.OrdinalIgnoreCase);
    }
}
