using System.Text;

namespace FastGeo.Parsing;

/// <summary>
/// A stream's bytes as one character each, so that a parser of text leaves every encoding as it is. A read returns what
/// has come, and does not wait for more.
/// </summary>
internal sealed class Latin1Reader(Stream source) : TextReader
{
    private readonly byte[] _bytes = new byte[64 * 1024];

    public bool HasEnded { get; private set; }

    public override int Read(char[] buffer, int index, int count)
    {
        if (count == 0 || HasEnded)
            return 0;

        var read = source.Read(_bytes, 0, Math.Min(count, _bytes.Length));
        HasEnded = read == 0;
        return Encoding.Latin1.GetChars(_bytes, 0, read, buffer, index);
    }

    public override int ReadBlock(char[] buffer, int index, int count) => Read(buffer, index, count);

    public override Task<int> ReadAsync(char[] buffer, int index, int count) =>
        Task.FromResult(Read(buffer, index, count));

    public override Task<int> ReadBlockAsync(char[] buffer, int index, int count) => ReadAsync(buffer, index, count);
}
