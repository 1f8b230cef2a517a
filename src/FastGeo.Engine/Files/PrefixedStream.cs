using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>
/// A stream that returns bytes that were already read from another stream, and then the rest of that stream.
/// </summary>
internal sealed class PrefixedStream(ReadOnlyMemory<byte> head, Stream rest) : ReadOnlyStream
{
    public override int Read(Span<byte> buffer) => head.IsEmpty ? rest.Read(buffer) : TakeFrom(ref head, buffer);
}
