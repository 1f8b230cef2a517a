using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>
/// A stream that announces each read, since it may block, so that a filter can first send what it has.
/// </summary>
internal sealed class NotifyingStream(Stream source, Action beforeRead) : ReadOnlyStream
{
    public override int Read(Span<byte> buffer)
    {
        beforeRead();
        return source.Read(buffer);
    }
}
