using System.Text;

namespace FastGeo.Tests.Access.Tokens;

public sealed class TokenSourcesTests : Site
{
    private const string Secret = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

    [Fact]
    public void Edits_reach_an_open_connection_and_only_a_file_that_stays_empty_revokes_all()
    {
        var server = Serve();
        using var wire = new Wire(server.Url.Port);
        Assert.Equal(401, Status(Secret));
        AddToken(Secret);
        Wait.Until(() => Status(Secret) == 200, "the added token works");
        File.WriteAllText(Tokens, $"typo\n{Reader}\n{Admin} scopes=admin\n");
        Wait.Until(() => Status(Secret) == 401, "the removed token fails");

        File.Delete(Tokens);
        Wait.Until(() => server.Log.Contains("token_file_fault"), "the missing file is reported");
        Assert.Equal("503 unavailable", server.Post("/v1/tokens", """{"user":"a"}""", Admin).Verdict);
        Assert.Equal(200, Status(Reader));
        File.WriteAllText(Tokens, "");
        Wait.Until(() => Status(Reader) == 401, "the empty file applies");

        int Status(string token) => wire.Ask($"GET {Fixtures.Lookup}", token).Status;
    }

    [Fact]
    public void A_revocation_that_could_not_be_read_at_first_applies_once_it_can()
    {
        var server = Serve();
        var draft = Folder.Write("draft", $"{Admin}\n");
        Needs.Unix();

        // An exclusive handle keeps the server from opening the file, and closing it changes nothing that a poll could
        // see.
        using (File.Open(draft, FileMode.Open, FileAccess.ReadWrite, FileShare.None))
        {
            File.Move(draft, Tokens, overwrite: true);
            Wait.Until(() => server.Log.Contains("token_file_fault"), "the read has failed");
            Assert.Equal(200, server.Get(Fixtures.Lookup).Status);
        }

        Wait.Until(() => server.Get(Fixtures.Lookup).Status == 401, "the revocation applies");
    }

    [Fact]
    public void Swapping_a_large_file_of_tokens_under_load_gives_no_false_401()
    {
        var count = Effort.Of(100_000);
        var others =
            File.ReadAllText(Tokens)
            + string.Concat(Enumerable.Range(0, count).Select(i => $"{Secret}-{i} user=u{i}\n"));
        File.WriteAllText(Tokens, others);
        var server = Serve();
        using var load = Load.Lookups(server, $"{Secret}-{count - 1}");
        for (var round = 0; round < 4; round++)
        {
            var content = Encoding.ASCII.GetBytes($"{Secret}-round{round}\n{others}");
            if (round % 2 == 0)
                Swap(Tokens, content);
            else
                File.WriteAllBytes(Tokens, content);
            Wait.Until(
                () => server.Get(Fixtures.Lookup, $"{Secret}-round{round}").Status == 200,
                "the new set is in force"
            );
        }

        Assert.True(load.Finish() > 100);
    }
}
