using System.Text;

namespace FastGeo.Tests.Support;

/// <summary>The ways in which people save the same lines.</summary>
internal static class Savings
{
    private static readonly OrderedDictionary<string, Encoding> Encodings = new()
    {
        ["UTF-8"] = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        ["UTF-8 with a BOM"] = Encoding.UTF8,
        ["UTF-16"] = Encoding.Unicode,
        ["UTF-16, big-endian"] = Encoding.BigEndianUnicode,
        ["UTF-16 without a BOM"] = new UnicodeEncoding(bigEndian: false, byteOrderMark: false),
        ["UTF-32"] = Encoding.UTF32,
    };

    /// <summary>Each encoding, with each way of ending lines, and with stray spaces and empty lines.</summary>
    public static MatrixTheoryData<string, string> All => new(Encodings.Keys, ["LF", "CRLF", "CR", "untidy"]);

    /// <summary>The same without the stray spaces, which JSON does not allow.</summary>
    public static MatrixTheoryData<string, string> Tidy => new(Encodings.Keys, ["LF", "CRLF", "CR"]);

    public static byte[] Of(string encoding, string layout, params string[] lines)
    {
        var text = layout switch
        {
            "LF" => string.Join("\n", lines),
            "CRLF" => string.Join("\r\n", lines) + "\r\n",
            "CR" => string.Join("\r", lines),
            _ => $"\n \t{string.Join(" \u00a0\r\n\r\n\t", lines)}\t\n\n",
        };
        return [.. Encodings[encoding].GetPreamble(), .. Encodings[encoding].GetBytes(text)];
    }
}
