using System.Text;

namespace FastGeo.Parsing;

/// <summary>
/// Reads each byte of a stream as one character, so that a text parser preserves the bytes whatever their encoding. A
/// read returns the data that is available, without waiting to fill the buffer.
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
