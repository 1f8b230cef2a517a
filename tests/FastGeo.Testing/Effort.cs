namespace FastGeo.Testing;

/// <summary>
/// How much work the tests do. A plain run takes a sample of the large inputs, so that it is quick. A run on the published
/// binary, as in CI, takes all of them.
/// </summary>
public static class Effort
{
    public static bool IsFull { get; } = Environment.GetEnvironmentVariable("FASTGEO_BINARY") is not null;

    /// <summary>How many items or rounds to run: all of them, or a tenth.</summary>
    public static int Of(int full) => IsFull ? full : Math.Max(1, full / 10);

    /// <summary>Skips a test, visibly, in a plain run.</summary>
    public static void RequireFull()
    {
        if (!IsFull)
            throw new InvalidOperationException($"{PublicFiles.Skip}It is slow, and FASTGEO_BINARY is not set.");
    }
}
