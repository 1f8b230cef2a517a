using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>A stream from which the first bytes have been read, with those put back in front.</summary>
internal sealed class PrefixedStream(ReadOnlyMemory<byte> head, Stream rest) : ReadOnlyStream
{
    public override int Read(Span<byte> buffer) => head.IsEmpty ? rest.Read(buffer) : TakeFrom(ref head, buffer);
}
