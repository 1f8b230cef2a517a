using System.Security.Cryptography;
using System.Text;
using FastGeo.Access.Tokens;
using FastGeo.Files;
using FastGeo.Formatting;

namespace FastGeo.Access.Audit;

/// <summary>
/// A snapshot of a token file as it was last audited. At startup the server compares it with the token file, to find
/// edits made while no server was running. The snapshot is in token file format, holds hashes instead of secrets, and
/// grants no access.
/// </summary>
internal sealed class AuditBaseline(string dataFolder, string tokenFile)
{
    private readonly TokenFile _file = new(Path.Join(dataFolder, $".audited-{DigestOf(tokenFile)}.txt"));

    /// <summary>Returns the saved tokens, or null if no baseline has been saved.</summary>
    public List<Grant>? Read() => _file.Exists ? _file.Read().Grants : null;

    public void Save(IEnumerable<Token> tokens)
    {
        var text = new ByteBuffer();
        foreach (var token in tokens)
            text.Append(TokenLine.Format(token.Grant)).Append('\n');

        using var held = DurableFile.Lock(_file.Path);
        DurableFile.Replace(_file.Path, text.Memory);
    }

    // Servers with different token files may share a data folder.
    private static string DigestOf(string path) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Path.GetFullPath(path))))[..8];
}
