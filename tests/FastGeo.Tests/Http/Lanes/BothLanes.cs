namespace FastGeo.Tests.Http.Lanes;

/// <summary>Two servers that differ only in whether the fast lane is on, for all the tests of a class.</summary>
public sealed class BothLanes : Site
{
    public BothLanes()
    {
        string[] options = ["--cors-origin", "https://app.test", "--trusted-proxy", "127.0.0.1"];
        On = ServeWithTls(options);
        Off = ServeWithTls([.. options, "--fast-lane", "off"]);
    }

    internal Server On { get; }

    internal Server Off { get; }

    internal Server this[string lane] => lane == "on" ? On : Off;
}
