using System.CodeDom.Compiler;

namespace FastGeo.Mmdb.Generator;

/// <summary>Writes lines and blocks of C# at the current indentation.</summary>
internal static class CodeLayout
{
    public static void WriteLines(this IndentedTextWriter code, params IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            if (line.Length == 0)
                code.WriteLineNoTabs("");
            else
                code.WriteLine(line);
        }
    }

    public static void Block(this IndentedTextWriter code, Action writeBody)
    {
        code.WriteLine("{");
        code.Indent++;
        writeBody();
        code.Indent--;
        code.WriteLine("}");
    }
}
