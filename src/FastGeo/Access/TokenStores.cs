using FastGeo.Access.Redis;
using FastGeo.Access.Tokens;

namespace FastGeo.Access;

/// <summary>Where tokens, usage and the audit log are kept, as the options name it.</summary>
/// <param name="DataFolder">Holds usage and the audit log.</param>
/// <param name="File">The token file.</param>
/// <param name="IsFileNamed">The user chose that file, so it is a mistake if it is missing.</param>
/// <param name="Redis">The Redis that replicas share, if there is one.</param>
internal sealed record TokenStores(string DataFolder, TokenFile File, bool IsFileNamed, RedisLink? Redis) : IDisposable
{
    public bool IsNamedFileMissing => IsFileNamed && !File.Exists;

    public void Dispose() => Redis?.Dispose();
}
