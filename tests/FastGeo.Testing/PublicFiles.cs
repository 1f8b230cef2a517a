namespace FastGeo.Testing;

/// <summary>Other people's test files, which lie outside the checkout in folders that variables name.</summary>
public static class PublicFiles
{
    public const string Databases = "FASTGEO_TEST_DATA";
    public const string VendorSamples = "FASTGEO_VENDOR_SAMPLES";
    public const string ListSamples = "FASTGEO_LIST_SAMPLES";

    // xunit skips a test whose exception's message starts with this.
    internal const string Skip = "$XunitDynamicSkip$";

    /// <summary>The folder. Without one the test is skipped, or in CI it fails.</summary>
    public static string In(string variable) => In(variable, Environment.GetEnvironmentVariable);

    public static string In(string variable, Func<string, string?> environment)
    {
        if (environment(variable) is { Length: > 0 } folder)
            return folder;

        var isRequired = "true".Equals(environment("CI"), StringComparison.OrdinalIgnoreCase);
        throw new InvalidOperationException(
            $"{(isRequired ? "" : Skip)}{variable} does not name a folder of test files."
        );
    }
}
