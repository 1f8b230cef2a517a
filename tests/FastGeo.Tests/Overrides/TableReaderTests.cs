using System.Text;
using CsCheck;
using FastGeo.Parsing;
using Sylvan.Data.Csv;

namespace FastGeo.Tests.Overrides;

/// <summary>Holds the reader to Sylvan's lax mode, which read users' tables in version 1.2.0.</summary>
public sealed class TableReaderTests
{
    private static readonly Gen<string> Tables = Seeded
        .OneOf("a", "bc", ",", ",", "\"", "\"", "\"\"", "\n", "\r\n", "\r")
        .Array[1, 24]
        .Select(pieces => string.Concat(pieces));

    [Fact]
    public void Any_table_whose_quotes_close_has_the_same_rows_and_cells() => Seeded.Check(Tables, 100_000, table =>
        {
            List<string> rows = [];
            var reader = new TableReader(new MemoryStream(Encoding.ASCII.GetBytes(table)), ',');
            try
            {
                while (reader.Read())
                    rows.Add(Describe(Encoding.ASCII.GetString(reader.Row.Written), reader.Row.Texts()));
            }
            catch (TableException)
            {
                // Sylvan takes the end of the text for the missing quote.
                Assert.Equal(rows, SylvansRows(table).SkipLast(1));
                return;
            }

            Assert.Equal(rows, SylvansRows(table));
        });

    private static List<string> SylvansRows(string table)
    {
        using var csv = CsvDataReader.Create(
            new StringReader(table),
            new()
            {
                HasHeaders = false,
                Delimiter = ',',
                CsvStyle = CsvStyle.Lax,
            }
        );
        List<string> rows = [];
        while (csv.Read())
        {
            rows.Add(
                Describe(
                    csv.GetRawRecordSpan().ToString(),
                    Enumerable.Range(0, csv.RowFieldCount).Select(csv.GetString)
                )
            );
        }
        return rows;
    }

    private static string Describe(string written, IEnumerable<string> cells) =>
        $"{written} = {string.Join('|', cells.Select(cell => cell.Trim()))}";
}
