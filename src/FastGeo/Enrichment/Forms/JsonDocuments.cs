using System.Text;
using System.Text.Json;
using FastGeo.Enrichment.Addresses;
using FastGeo.Parsing;

namespace FastGeo.Enrichment.Forms;

/// <summary>Tells a JSON document, whose records are in an array, from JSON Lines.</summary>
internal static class JsonDocuments
{
    public static bool StartsObject(string line) =>
        line is ['{', .. var members] && members.TrimStart() is ['"' or '}', ..];

    /// <summary>Refuses a document, because fields added to its lines would make it invalid or miss its records.</summary>
    /// <param name="start">The input's first bytes.</param>
    /// <param name="lines">The lines of those bytes, trimmed and without the empty ones.</param>
    /// <param name="choice">A path that the user gave is respected if it leads anywhere in a one-line object.</param>
    /// <exception cref="FailureException">The input is a document.</exception>
    public static void Refuse(TextSample start, List<string> lines, AddressChoice choice)
    {
        var isDocument = lines switch
        {
            ["{", ['"', ..], ..] or ["[", ['"' or '{', ..], ..] => true,
            [['[', .. var items], ..] => StartsObject(items.TrimStart()),
            _ => false,
        };
        if (!isDocument && !(lines is [var first, ..] && StartsObject(first)))
            return;

        var outline = Outline.Of(start.Bytes.Span);
        var isOnlyContent = outline.TopNames.Count == 1 || (lines is [var only] && WholeAddress.IsIn(only));
        var isChosen =
            choice.Column is { } path && outline.TopNames.Any(name => path.StartsWith(name, StringComparison.Ordinal));
        if (isDocument || (outline.Records > 1 && isOnlyContent && !outline.HasOtherAddress && !isChosen))
        {
            throw new FailureException(
                $"This is a JSON document, and not one object a line. jq -c '{outline.JqPath}[]' turns its array into JSON Lines."
            );
        }
    }

    /// <summary>What the first JSON value of a text holds, as far as the text goes.</summary>
    private sealed class Outline
    {
        private readonly List<string> _path = [];

        /// <summary>The names of the outermost object's members.</summary>
        public List<string> TopNames { get; } = [];

        /// <summary>Where the longest array of objects is, as jq writes it.</summary>
        public string JqPath { get; private set; } = ".";

        /// <summary>How many objects that array has.</summary>
        public int Records { get; private set; }

        /// <summary>Whether there is an address outside any array.</summary>
        public bool HasOtherAddress { get; private set; }

        public static Outline Of(ReadOnlySpan<byte> text)
        {
            var outline = new Outline();
            var json = new Utf8JsonReader(text, isFinalBlock: false, new(JsonAddresses.Options));
            try
            {
                while (json.Read())
                    outline.Visit(ref json);
            }
            catch (JsonException)
            {
                // The first value has ended and another follows, or the text is not JSON.
            }

            return outline;
        }

        private void Visit(ref Utf8JsonReader json)
        {
            if (json.TokenType == JsonTokenType.PropertyName)
            {
                var name = Encoding.UTF8.GetString(json.ValueSpan);
                _path.RemoveRange(json.CurrentDepth - 1, _path.Count - json.CurrentDepth + 1);
                _path.Add(name);
                if (json.CurrentDepth == 1)
                    TopNames.Add(name);
            }
            else if (json.TokenType == JsonTokenType.String)
            {
                HasOtherAddress |= WholeAddress.Of(json.ValueSpan) is not null;
            }
            else if (json.TokenType == JsonTokenType.StartArray)
            {
                VisitArray(ref json);
            }
        }

        private void VisitArray(ref Utf8JsonReader json)
        {
            var depth = json.CurrentDepth;
            var objects = 0;
            while (json.Read() && json.CurrentDepth > depth)
            {
                if (json.TokenType == JsonTokenType.StartObject && json.CurrentDepth == depth + 1)
                    objects++;
            }

            // The user will paste the path into a shell, so it may hold only plain names.
            if (
                objects > Records
                && _path.All(name => name.All(each => char.IsAsciiLetterOrDigit(each) || each == '_'))
            )
            {
                (Records, JqPath) = (objects, "." + string.Join('.', _path));
            }
        }
    }
}
