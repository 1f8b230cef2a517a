namespace FastGeo.Mmdb.Tests;

/// <summary>A base for tests on one small file, with both families, aliases and a shared value.</summary>
public abstract class SampleDatabase : IDisposable
{
    protected SampleDatabase()
    {
        var record = new Map
        {
            ["country"] = Place,
            ["registered"] = Place,
            ["list"] = new List<object> { "first", -5, true },
        };
        FilePath = new DatabaseWriter()
            .Add("1.2.3.0/24", record)
            .Add("9.0.0.0/8", "nine")
            .Add("2001:db8::/32", "six")
            .Alias("::ffff:0:0/96", "2002::/16", "3abc::/20")
            .Save(Folder["db.mmdb"]);
    }

    protected static Map Place { get; } = new() { ["iso_code"] = "SE", ["id"] = 70_000u };

    protected TempFolder Folder { get; } = new();

    protected string FilePath { get; }

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }
}
