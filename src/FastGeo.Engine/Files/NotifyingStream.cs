using FastGeo.Common;

namespace FastGeo.Files;

/// <summary>
/// A stream that runs a callback before each read. A read may block, so this lets a command in a pipeline flush its
/// output first.
/// </summary>
internal sealed class NotifyingStream(Stream source, Action beforeRead) : ReadOnlyStream
{
    public override int Read(Span<byte> buffer)
    {
        beforeRead();
        return source.Read(buffer);
    }
}
