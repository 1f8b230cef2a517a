using System.Text;
using FastGeo.Bulk;
using FastGeo.Parsing;

namespace FastGeo.Fuzz;

/// <summary>Address lists: one that arrives a byte at a time reads as it does when it is whole.</summary>
internal sealed class BulkTarget : Target
{
    // Past the reader's buffer, a long line is cut differently on purpose.
    private const int MaxLength = 16 * 1024;

    public override IEnumerable<byte[]> Seeds =>
        [
            .. Utf8(
                string.Join("\r\n", Fixtures.List),
                "\uFEFF[\"\\u0038\\u0039.160.20.112\", 7, {\"a\":[]},]",
                "// a\n```json\n[\"::1\"]\n```",
                "1.1.1.1,\n{\"ips\":[]}"
            ),
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("\"5.5.5.5\"\n[::1]")],
        ];

    public override void Check(byte[] input)
    {
        if (input.Length > MaxLength)
            return;

        var whole = Entries(new(TextFile.AppendAsUtf8(input, new())));
        using var trickle = new Trickle(input);
        Require(whole == Entries(new(trickle)));
    }

    // Null if the list is refused.
    private static string? Entries(AddressList list)
    {
        var entries = new StringBuilder();
        try
        {
            while (list.TryNext(out var entry))
                entries.AppendLine(Convert.ToHexString(entry));
            return $"{list.IsJsonArray} {entries}";
        }
        catch (FailureException)
        {
            return null;
        }
    }
}
