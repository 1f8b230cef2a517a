using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>Where tokens, usage and the audit log are stored, according to the options.</summary>
/// <param name="DataFolder">Holds usage and the audit log.</param>
/// <param name="File">The token file.</param>
/// <param name="IsFileNamed">
/// True if the user specified the token file, in which case a missing file is an error.
/// </param>
/// <param name="Redis">The Redis that replicas share, if there is one.</param>
internal sealed record TokenStores(string DataFolder, TokenFile File, bool IsFileNamed, RedisLink? Redis) : IDisposable
{
    public bool IsNamedFileMissing => IsFileNamed && !File.Exists;

    public void Dispose() => Redis?.Dispose();
}
