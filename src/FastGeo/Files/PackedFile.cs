using System.Formats.Tar;
using System.IO.Compression;
using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>Streams the database out of a file that may be gzip, tar or both, without holding it in memory.</summary>
internal static class PackedFile
{
    public static Stream Unpacked(FileStream packed)
    {
        var head = HeadOf(Rewound(unzip: false));
        var isGzip = Archives.IsGzip(head);
        var unzippedHead = HeadOf(Rewound(isGzip));
        var content = Rewound(isGzip);
        if (!Archives.IsTar(unzippedHead))
            return content;

        var entry = Archives.FirstDatabaseIn(new TarReader(content, leaveOpen: true));
        return entry?.DataStream ?? throw new FailureException("The archive holds no .mmdb file.");

        Stream Rewound(bool unzip)
        {
            packed.Position = 0;
            return unzip ? new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true) : packed;
        }
    }

    private static byte[] HeadOf(Stream stream)
    {
        var head = new byte[Archives.HeadLength];
        var length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head[..length];
    }
}
