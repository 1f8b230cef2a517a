using System.Text;

namespace FastGeo.Http.Lanes;

/// <summary>The <c>Date</c> header line, which is formatted once a second.</summary>
internal sealed class DateHeader
{
    private volatile Line _latest = new(Second: 0, []);

    public byte[] At(DateTimeOffset now)
    {
        var second = now.UtcTicks / TimeSpan.TicksPerSecond;
        var line = _latest;
        if (line.Second != second)
        {
            line = new(second, Encoding.ASCII.GetBytes($"Date: {now:R}\r\n"));
            _latest = line;
        }

        return line.Bytes;
    }

    private sealed record Line(long Second, byte[] Bytes);
}
