namespace FastGeo.Http.Messages;

/// <summary>Header lines that many replies have, as they go on the wire.</summary>
internal static class HeaderLines
{
    public static ReadOnlySpan<byte> Json => "Content-Type: application/json; charset=utf-8\r\n"u8;

    public static ReadOnlySpan<byte> JsonLines => "Content-Type: application/x-ndjson; charset=utf-8\r\n"u8;

    public static ReadOnlySpan<byte> Csv => "Content-Type: text/csv; charset=utf-8\r\n"u8;

    public static ReadOnlySpan<byte> PlainText =>
        "Content-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: nosniff\r\n"u8;

    public static ReadOnlySpan<byte> NoStore => "Cache-Control: no-store\r\n"u8;
}
