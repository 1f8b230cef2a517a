namespace FastGeo.Tests.Support;

/// <summary>Skips a test, visibly, where what it needs is absent.</summary>
internal static class Needs
{
    public static void Unix() => Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs Unix signals, links or modes.");

    public static void Linux() => Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs the fast lane, or /proc.");

    public static string NativeBinary() => Variable("FASTGEO_BINARY", "the published static binary");

    public static string Variable(string name, string meaning)
    {
        var value = Environment.GetEnvironmentVariable(name);
        Assert.SkipWhen(value is null, $"{name} does not name {meaning}.");
        return value;
    }

    /// <summary>
    /// Other people's programs are used only beside the published binary, so that a plain run needs just the SDK.
    /// </summary>
    public static string Program(string name)
    {
        NativeBinary();
        var path = (Environment.GetEnvironmentVariable("PATH") + ":/usr/sbin")
            .Split(':')
            .Select(folder => Path.Join(folder, name))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path;
    }
}
