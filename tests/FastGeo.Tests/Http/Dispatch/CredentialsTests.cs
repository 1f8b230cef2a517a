using System.Text;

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

    private static string Basic(string login) =>
        $"Authorization: Basic {Convert.ToBase64String(Encoding.ASCII.GetBytes(login))}";
}
