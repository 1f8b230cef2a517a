using System.Formats.Tar;
using System.IO.Compression;

namespace FastGeo.Files;

/// <summary>Streams the database out of a file that may be gzip, tar or both, without holding it in memory.</summary>
internal static class Archive
{
    public static Stream Unpacked(FileStream packed)
    {
        var head = new byte[512];
        Rewound().ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        if (!head.AsSpan(257).StartsWith("ustar"u8))
            return Rewound();

        var tar = new TarReader(Rewound(), leaveOpen: true);
        while (tar.GetNextEntry() is { } entry)
        {
            if (entry.DataStream is { } data && Path.GetFileName(entry.Name) is [not '.', ..] name && name.EndsWith(".mmdb", StringComparison.OrdinalIgnoreCase))
                return data;
        }

        throw new FailureException("The archive holds no .mmdb file.");

        Stream Rewound()
        {
            packed.Position = 0;
            var isGzip = packed.ReadByte() == 0x1F && packed.ReadByte() == 0x8B;
            packed.Position = 0;
            return isGzip ? new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true) : packed;
        }
    }
}
