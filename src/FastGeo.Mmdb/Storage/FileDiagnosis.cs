using System.Text;
using FastGeo.Common;

namespace FastGeo.Mmdb.Storage;

/// <summary>
/// Builds the error for a file that is not a MaxMind DB, naming the file's actual format if possible.
/// </summary>
internal static class FileDiagnosis
{
    public static MmdbFormatException Empty() => new("The file is empty. Download it again.");

    public static MmdbFormatException NotADatabase(ReadOnlySpan<byte> head, ReadOnlySpan<byte> tail)
    {
        var (kind, advice) = Recognise(head, tail);
        if (kind is not null)
            return new($"The file is {kind}, not a MaxMind DB. {advice}");
        return new(
            "The file has no MaxMind DB metadata at its end: it is cut short, or is not a .mmdb file. "
                + "Download it again."
        );
    }

    private static bool IsOtherArchive(ReadOnlySpan<byte> head)
    {
        var isBzip2 = head.StartsWith("BZh"u8);
        var isXz = head is [0xFD, (byte)'7', (byte)'z', ..];
        var is7z = head is [(byte)'7', (byte)'z', 0xBC, ..];
        var isZstd = head is [0x28, 0xB5, 0x2F, 0xFD, ..];
        return isBzip2 || isXz || is7z || isZstd;
    }

    private static bool IsCsv(string text) =>
        text.Split('\n') is [var first, var second, ..] && first.Contains(',') && second.Contains(',');

    private static (string? Kind, string Advice) Recognise(ReadOnlySpan<byte> head, ReadOnlySpan<byte> tail)
    {
        const string Unpack = "Unpack it, and open the .mmdb file inside.";
        const string OtherEdition = "Download the .mmdb edition.";
        const string FailedDownload = "A download probably failed; read the file to see why.";

        if (Archives.IsZip(head))
            return ("a zip archive", Unpack);
        if (IsOtherArchive(head))
            return ("a bzip2, xz, 7z or zstd archive", Unpack);
        if (Archives.IsTar(head))
            return ("a tar archive", Unpack);

        // The legacy format ends in three 0xFF bytes and an edition number, with or without a three-byte count.
        if (tail is [.., 0xFF, 0xFF, 0xFF, _] or [.., 0xFF, 0xFF, 0xFF, _, _, _, _])
            return ("a legacy GeoIP .dat file", OtherEdition);

        using var reader = new StreamReader(new MemoryStream(head.ToArray()), Encoding.UTF8);
        var text = reader.ReadToEnd().TrimStart();
        if (text.Length == 0 || text.Any(character => char.IsControl(character) && !char.IsWhiteSpace(character)))
            return (null, "");
        if (text.StartsWith("version https://git-lfs", StringComparison.Ordinal))
            return ("a Git LFS pointer", "Run \"git lfs pull\".");
        return text[0] switch
        {
            '<' => ("an HTML or XML page", FailedDownload),
            '{' or '[' => ("JSON text", FailedDownload),
            _ when IsCsv(text) => ("a CSV file", OtherEdition),
            _ => ("plain text", FailedDownload),
        };
    }
}
