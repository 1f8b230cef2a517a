using System.Text;
using FastGeo.Formatting;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;

namespace FastGeo.Tests.Http.Dispatch;

public sealed class CredentialsTests(SharedServer shared) : IClassFixture<SharedServer>
{
    private const string Token = SharedServer.Awkward;

    public static TheoryData<string, string, int> Ways =>
        new()
        {
            { $"?apikey={Token}", "", 200 },
            { $"?token={Uri.EscapeDataString(Token)}", "", 200 },
            { "", $"x-api-key: {Token}", 200 },
            { "", $"Authorization: bearer  {Token}", 200 },
            { "", $"Authorization: Token {Token}", 200 },
            { "", Basic($"42:{Token}"), 200 },
            { "", Basic($"{Token}:"), 200 },
            { "", Basic($"{Token}:wrong"), 401 },
            { "", "Authorization: Basic !", 401 },
            { "", $"X-API-Key: {Token}\r\nAuthorization: Bearer foreign", 200 },
            { "?apikey=wrong", $"X-API-Key: {Token}", 401 },
            { $"?token={Token}&apikey=wrong", "", 401 },
            { $"?apikey={Token[..^1]}", "", 401 },
        };

    [Theory]
    [MemberData(nameof(Ways))]
    public void A_token_travels_in_any_of_its_ways_and_the_first_present_decides(
        string query,
        string headers,
        int status
    ) => Assert.Equal(status, shared.Server.Get(Fixtures.Lookup + query, token: null, headers).Status);

    [Theory]
    [InlineData("a")]
    [InlineData("as-long-as-a-real-token-is")]
    [InlineData("one%0Aon%0Aeach%0Aline%0Aof%0Aits%0Aown")]
    public void Thousands_of_keys_give_only_a_few_to_be_hashed(string key)
    {
        var scratch = new ByteBuffer();
        var request = new Request { ApiKey = Repeated($"{key},"), Authorization = Repeated($"Bearer {key},") };
        request.Query.Parse(Repeated($"token={key}&"), scratch);
        Assert.InRange(Credentials.CandidatesIn(request, scratch, lines: new()).Count((byte)'\n'), 1, 26);

        static byte[] Repeated(string text) => Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat(text, 2000)));
    }

    private static string Basic(string login) =>
        $"Authorization: Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes(login))}";
}
