using System.IO.Compression;

namespace FastGeo.Common;

/// <summary>Decompresses gzip, and throws if the data is truncated. Leaves the source stream open.</summary>
/// <remarks>
/// <see cref="GZipStream"/> treats truncated data as complete, unless a process-wide runtime switch is set. So this
/// class appends one more gzip member, holding a marker, after the source ends. The marker decompresses correctly only
/// if the source's last member was complete.
/// </remarks>
internal sealed class StrictGzipStream : ReadOnlyStream
{
    private readonly MarkedInput _input;
    private readonly GZipStream _gzip;
    private bool _hasEnded;

    public StrictGzipStream(Stream source)
    {
        _input = new(source);
        _gzip = new(_input, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Marker => "done"u8;

    /// <exception cref="InvalidDataException">The data is damaged or cut short.</exception>
    public override int Read(Span<byte> buffer)
    {
        if (_hasEnded || buffer.IsEmpty)
            return 0;

        Pacer.Checkpoint();
        var count = _gzip.Read(buffer);
        if (!_input.HasSourceEnded)
            return count;

        // GZipStream asks for input only when it has no output left, so these bytes all come from the marker.
        using var rest = new MemoryStream();
        rest.Write(buffer[..count]);
        _gzip.CopyTo(rest);
        if (!Marker.SequenceEqual(rest.ToArray()))
            throw new InvalidDataException("The gzip data is cut short.");

        _hasEnded = true;
        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>The source's bytes, followed by the marker as a gzip member.</summary>
    private sealed class MarkedInput(Stream source) : ReadOnlyStream
    {
        private static readonly byte[] Header = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0];
        private static readonly byte[] StoredBlock = [1, 4, 0, 0xFB, 0xFF, .. Marker];
        private static readonly byte[] CrcAndLength = [0xAB, 0xE0, 0x2D, 0x10, 4, 0, 0, 0];

        private ReadOnlyMemory<byte> _unsent = (byte[])[.. Header, .. StoredBlock, .. CrcAndLength];

        public bool HasSourceEnded { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            var count = HasSourceEnded ? 0 : source.Read(buffer);
            if (count > 0 || buffer.IsEmpty)
                return count;

            HasSourceEnded = true;
            return TakeFrom(ref _unsent, buffer);
        }
    }
}
