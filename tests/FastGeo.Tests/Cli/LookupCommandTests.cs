using System.Text;

namespace FastGeo.Tests.Cli;

public sealed class LookupCommandTests : Site
{
    [Fact]
    public void Addresses_are_answered_in_the_language_and_with_the_fields_asked_for() =>
        Assert.Equal(
            """{"country":"Schweden"}""",
            Run("lookup", Fixtures.Address, "--db", City, "--lang", "de", "--fields", "country").Ok
        );

    [Fact]
    public void As_a_filter_the_command_answers_each_line_as_it_comes()
    {
        var filter = Start("lookup", "--db", City, "--fields", "country_code");
        filter.Type("6.6.6.6\n"u8);
        Wait.Until(() => filter.Out == "{\"country_code\":\"US\"}\n", "the first line is answered");
        filter.Type("8.8.8.8\n"u8);
        Wait.Until(() => filter.Out.Contains("address_not_found"), "the second line is answered");
        Assert.Equal(0, filter.Finish().Exit);
    }

    [Fact]
    public void Ten_million_addresses_take_the_command_no_more_memory_than_one_million()
    {
        Needs.NativeBinary();
        var million = Encoding.ASCII.GetBytes(string.Join('\n', Fixtures.Million) + '\n');
        var filter = Start("lookup", "--db", City, "--fields", "city");
        List<long> peaks = [];
        for (var i = 0; i < 10; i++)
        {
            filter.Type(million);
            peaks.Add(filter.PeakMegabytes);
        }

        Wait.Note($"peak MB after each million: {string.Join(' ', peaks)}");
        Assert.Equal(10_000_000, filter.Finish().Out.Count('\n'));
        Assert.InRange(peaks[^1] - peaks[0], 0, 1);
    }
}
