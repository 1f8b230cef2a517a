using System.Formats.Tar;
using System.IO.Compression;
using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>Streams the database out of a file that may be gzip, tar or both, without holding it in memory.</summary>
internal static class PackedFile
{
    public static Stream Unpacked(FileStream packed)
    {
        var isGzip = Archives.IsGzip(HeadOf(Rewound(unzip: false)));
        if (!Archives.IsTar(HeadOf(Rewound(isGzip))))
            return Rewound(isGzip);
        return Archives.FirstDatabaseIn(new TarReader(Rewound(isGzip), leaveOpen: true))?.DataStream
            ?? throw new FailureException("The archive holds no .mmdb file.");

        Stream Rewound(bool unzip)
        {
            packed.Position = 0;
            return unzip ? new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true) : packed;
        }
    }

    private static byte[] HeadOf(Stream stream)
    {
        var head = new byte[Archives.HeadLength];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }
}
