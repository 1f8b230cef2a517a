using FastGeo.Access;
using FastGeo.Access.Tokens;
using FastGeo.Background;

namespace FastGeo.Tests.Access.Tokens;

public sealed class TokenFileTests : Site
{
    private const string Secret = "3fa85f64-5717-4562-b3fc-2c963f66afa6";

    [Theory]
    [MemberData(nameof(Savings.All), MemberType = typeof(Savings))]
    public void The_file_reads_the_same_however_it_was_saved(string encoding, string layout)
    {
        var line = $"{Secret}\tUSER = \"李 雷\"  Scopes=lookup, export # old";
        var path = Folder.Write("saved.txt", Savings.Of(encoding, layout, "# keys", line, Reader));
        var (grants, problems) = new TokenFile(path).Read();

        Assert.Empty(problems);
        var terms = new TokenTerms { User = "李 雷", Scopes = Scopes.Lookup | Scopes.Export };
        Assert.Equal(
            [new(TokenLine.HashOfSecret(Secret), terms), new Grant(TokenLine.HashOfSecret(Reader), new())],
            grants
        );
    }

    [Theory]
    [InlineData($"{Secret} expirse=2027-01-01", "did you mean \"expires\"?")]
    [InlineData($"{Secret} expires=01/02/2027", "is not a date")]
    [InlineData($"{Secret} expires=30d", "is not a date")]
    [InlineData($"{Secret} rate=0/s", "rate")]
    [InlineData($"{Secret} quota=1,000/day", "quota")]
    [InlineData($"{Secret} scopes=", "scopes")]
    [InlineData($"{Secret} name= expires=2020-01-01", "no value")]
    [InlineData($"{Secret} user=a user=b", "twice")]
    [InlineData($"{Secret} name=\"open", "not closed")]
    [InlineData($"{Secret} {Secret}", "key=value")]
    [InlineData($"{Secret} scopes={Secret}", "scopes")]
    [InlineData($"{Secret},bob", "must start with a token")]
    [InlineData("created=2026-12-21T12:00:00Z scopes=admin", "must start with a token")]
    [InlineData("------------------------------", "must start with a token")]
    [InlineData("sha256:abc", "64 hex digits")]
    [InlineData("short", "24 characters")]
    public void A_line_that_is_not_understood_grants_nothing_and_costs_no_other(string line, string cause)
    {
        AddToken(line);
        var (grants, problems) = new TokenFile(Tokens).Read();
        Assert.Equal(2, grants.Count);
        Assert.Contains("line 3: ", Assert.Single(problems));
        Assert.Contains(cause, problems[0]);
        Assert.DoesNotContain(Secret, problems[0]);
    }

    [Fact]
    public async Task An_edit_waits_for_a_program_that_is_still_writing_the_file()
    {
        var file = new TokenFile(Tokens);
        Task adding;
        var stream = new FileStream(Tokens, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
        using (var writer = new StreamWriter(stream) { AutoFlush = true })
        {
            writer.WriteLine(Admin);
            adding = BackgroundJobs.RunOnNewThread(() => file.Add(new(TokenLine.HashOfSecret(Secret), new())));
            Wait.Until(() => File.Exists(Folder["data/.tokens.txt.lock"]), "the edit has begun");
            writer.WriteLine(Reader);
        }

        await adding;
        Assert.Equal(3, file.Read().Grants.Count);
    }
}
