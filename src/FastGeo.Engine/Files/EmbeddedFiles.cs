using System.Reflection;

namespace FastGeo.Files;

/// <summary>Reads the files that are built into an assembly.</summary>
internal static class EmbeddedFiles
{
    public static Stream Open(Assembly assembly, string name) =>
        assembly.GetManifestResourceStream(name) ?? throw new InvalidOperationException($"{name} is not built in.");

    public static byte[] Read(Assembly assembly, string name)
    {
        using var stream = Open(assembly, name);
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
