using System.Text;
using FastGeo.Mmdb;
using FastGeo.Overrides;
using FastGeo.Parsing;

namespace FastGeo.Fuzz;

/// <summary>
/// Tables: their rows together are the input, and as own data they give a sound database or a message.
/// </summary>
internal sealed class TableTarget : Target
{
    public override IEnumerable<byte[]> Seeds =>
        Utf8(
            "network,country,city,latitude,longitude,is_vpn,Site\n10.1.0.0/16,DE,Köln,52.5,13.4,no,\"a \"\"b\"\"\r\nc\"\n::1-::9\n",
            "Title\r\nstart_ip;end_ip;asn;continent;accuracy_radius\r\n1;1.2.3.4;AS1;EU;5,0\r\n",
            "Subnet,Mask,Start address,End address,lat\n10.1.0.0,255.255.0.0,10.1.0.1/24,10.1.0.9/24,1\n",
            "prefix,country,region,city\n192.0.2.0/24,PR,US-PR,San Juan\n::1,UK,GB-ENG\n",
            "192.0.2.0,192.0.2.255,DE\n",
            "# feed\n2001:db8::/32,us,US-NJ,Newark,07101 # note\n::/0,ZZ\n192.0.2.1\n"
        );

    public override void Check(byte[] input)
    {
        if (RowsOf(new MemoryStream(input)) is { } rows)
        {
            Require(string.Concat(rows) == Encoding.Latin1.GetString(input));
            Require(RowsOf(new Trickle(input))?.SequenceEqual(rows) == true);
        }

        var writer = new MmdbWriter("Fuzz");
        try
        {
            OverrideTable.Read(new MemoryStream(input), writer, new("own.csv"));
        }
        catch (Exception error) when (error is FailureException or InvalidDataException)
        {
            return;
        }

        using var bytes = new MemoryStream();
        writer.WriteTo(bytes);
        MmdbReader.Open(bytes.ToArray()).Verify();
    }

    // Null if the table is refused.
    private static List<string>? RowsOf(Stream source)
    {
        List<string> rows = [];
        var table = new TableReader(source, ',');
        try
        {
            while (table.Read())
            {
                rows.Add(Encoding.Latin1.GetString(table.Row.Written));
                _ = table.Row.Texts();
            }

            return rows;
        }
        catch (TableException)
        {
            return null;
        }
    }
}
