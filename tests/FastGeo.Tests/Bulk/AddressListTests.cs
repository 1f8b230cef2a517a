using System.Text;
using FastGeo.Bulk;

namespace FastGeo.Tests.Bulk;

/// <summary>Lists as the command and large requests read them: from a stream, in whatever pieces it gives.</summary>
public sealed class AddressListTests
{
    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void Lines_read_the_same_however_they_were_saved(string encoding, string layout) =>
        AssertReads(
            ["IP address", Fixtures.Address, "[2001:218::1]:443", "10.0.0.1", "=cmd|' /C calc'!A0", "6.6.6.6"],
            Savings.Of(encoding, layout, Fixtures.List)
        );

    [Theory]
    [MemberData(nameof(Savings.Tidy), MemberType = typeof(Savings))]
    public void An_array_reads_the_same_however_it_was_saved(string encoding, string layout) =>
        AssertReads(["7", "1.1.1.1", "[[]]"], Savings.Of(encoding, layout, "[", "7,", "\"1.1.1.1\", [[]]", "]"));

    [Fact]
    public void A_BOM_or_wide_space_that_arrives_in_pieces_does_not_hide_an_array() =>
        AssertReads(["1.1.1.1"], [.. "\r\n\uFEFF\u3000[\"1.1.1.1\"]"u8]);

    [Fact]
    public void An_archives_signature_counts_only_at_the_very_start() =>
        AssertReads(["PK\u0003\u0004"], [.. "\n\n\n\nPK\u0003\u0004"u8]);

    [Theory]
    [InlineData("# from the firewall\n[\"1.1.1.1\", \"::1\"]")]
    [InlineData("// see [1]\r\n\r\n[\"1.1.1.1\", \"::1\"] # two\r\n")]
    [InlineData("```json\n[\n  \"1.1.1.1\",\n  \"::1\",\n]\n```\n")]
    [InlineData("~~~\n1.1.1.1\n::1\n~~~")]
    [InlineData("1.1.1.1,\n\"::1\" , # last\n")]
    public void A_list_reads_as_people_paste_it(string pasted) =>
        AssertReads(["1.1.1.1", "::1"], Encoding.UTF8.GetBytes(pasted));

    [Theory]
    [InlineData("# one\n# two\n[\"1.1.1.1\" \"::1\"]", "line 3")]
    [InlineData("[\"1.1.1.1\"]\n[\"::1\"]", "other text follows")]
    public void A_malformed_array_is_refused_with_its_place(string pasted, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<FailureException>(() => EntriesOf(new MemoryStream(Encoding.UTF8.GetBytes(pasted)))).Message
        );

    private static void AssertReads(string[] expected, byte[] saved)
    {
        Assert.Equal(expected, EntriesOf(new MemoryStream(saved)));
        Assert.Equal(expected, EntriesOf(new OneByteAtATime(saved)));
    }

    private static List<string> EntriesOf(Stream source)
    {
        var list = new AddressList(source);
        List<string> entries = [];
        while (list.TryNext(out var entry))
            entries.Add(Encoding.UTF8.GetString(entry));
        return entries;
    }

    private sealed class OneByteAtATime(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 1));
    }
}
