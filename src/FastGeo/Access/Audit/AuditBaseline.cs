using System.Security.Cryptography;
using System.Text;
using FastGeo.Access.Tokens;
using FastGeo.Files;
using FastGeo.Formatting;

namespace FastGeo.Access.Audit;

/// <summary>
/// A token file's tokens as the audit last saw them, by which a start finds the edits made while no server ran. It is
/// itself a token file, of hashes only, and grants nothing.
/// </summary>
internal sealed class AuditBaseline(string dataFolder, string tokenFile)
{
    private readonly TokenFile _file = new(Path.Join(dataFolder, $".audited-{DigestOf(tokenFile)}.txt"));

    /// <summary>The tokens, or null if none were ever saved.</summary>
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
