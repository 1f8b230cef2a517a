using System.Globalization;
using System.Net;
using System.Text.Json;

namespace FastGeo.Mmdb.Tests;

/// <summary>The format's public test databases, from a folder with <c>databases/</c> and <c>source/</c>.</summary>
public sealed class PublicDatabaseTests
{
    private static string Folder => PublicFiles.In(PublicFiles.Databases);

    public static TheoryData<string> Modes => Effort.IsFull ? [.. Oracle.Modes] : ["map"];

    [Theory]
    [MemberData(nameof(Modes))]
    public void Every_database_verifies_and_agrees_with_MaxMind_Db(string mode) =>
        Assert.All(Files("databases", "*.mmdb"), path =>
        {
            using var ours = Oracle.Open(path, mode);
            using var theirs = new MaxMind.Db.Reader(path);
            ours.Verify();

            var mine = ours.Metadata;
            var other = theirs.Metadata;
            Assert.Equal(other.BinaryFormatMajorVersion, mine.BinaryFormatMajorVersion);
            Assert.Equal(other.BinaryFormatMinorVersion, mine.BinaryFormatMinorVersion);
            Assert.Equal(other.DatabaseType, mine.DatabaseType);
            Assert.Equal(other.IPVersion, mine.IPVersion);
            Assert.Equal(other.BuildDate, mine.BuildTime.UtcDateTime);
            Assert.Equal(Oracle.Show(other.Description), Oracle.Show(mine.Description));
            Assert.Equal(other.Languages, mine.Languages);

            var networks = ours.Networks().ToList();
            Assert.NotEmpty(networks);
            var edges = networks.SelectMany(each => Oracle.Around(each.Network));
            foreach (var address in edges.Append(IPAddress.Parse("1.1.1.1")))
                Oracle.AssertAgrees(theirs, ours, address);

            // MaxMind.Db lists only records that it can decode as maps, and lists the aliases too.
            if (networks.All(each => each.Record.Kind == MmdbKind.Map))
            {
                Assert.Equal(
                    theirs
                        .FindAll<Map>()
                        .Select(node => $"{node.Start}/{node.PrefixLength} {Oracle.Show(node.Data)}")
                        .Order(),
                    ours.Networks(includeAliases: true)
                        .Select(each => $"{each.Network} {Oracle.Show(each.Record.ToObject())}")
                        .Order()
                );
            }
        });

    [Theory]
    [MemberData(nameof(Modes))]
    public void Every_database_agrees_with_its_source_JSON(string mode) => Assert.All(Files("source", "*.json"), path =>
        {
            using var reader = Oracle.Open(
                Path.Join(Folder, "databases", Path.GetFileNameWithoutExtension(path) + ".mmdb"),
                mode
            );
            using var source = JsonDocument.Parse(File.ReadAllBytes(path));
            var entries = source
                .RootElement.EnumerateArray()
                .SelectMany(entry => entry.EnumerateObject())
                .Select(entry => (Network: Widened(entry.Name), entry.Value))
                .ToList();
            foreach (var (network, _) in entries)
            {
                var address = network.BaseAddress;
                var expected = entries.Last(entry => entry.Network.Contains(address)).Value;
                using var actual = JsonDocument.Parse(reader.Lookup(address).Record.ToString());
                Assert.True(
                    JsonElement.DeepEquals(expected, actual.RootElement),
                    $"{network}: {actual.RootElement} is not {expected}"
                );
            }

            static IPNetwork Widened(string cidr)
            {
                var parts = cidr.Split('/');
                var address = MmdbAddress.Parse(parts[0]);
                var length = int.Parse(parts[1], CultureInfo.InvariantCulture);
                return address.IsIPv6
                    ? new(address.Mask(length).ToIPAddress(), length)
                    : Widened($"::{address}/{length + 96}");
            }
        });

    [Theory]
    [InlineData("true", false)]
    [InlineData(null, true)]
    public void Without_the_files_a_test_is_skipped_except_in_CI(string? ci, bool isSkipped)
    {
        string? message = null;
        try
        {
            PublicFiles.In(PublicFiles.Databases, name => name == "CI" ? ci : null);
        }
        catch (InvalidOperationException fault)
        {
            message = fault.Message;
        }

        Assert.Equal(isSkipped, message?.StartsWith(Xunit.v3.DynamicSkipToken.Value, StringComparison.Ordinal));
    }

    private static string[] Files(string part, string pattern)
    {
        var files = Directory.GetFiles(Path.Join(Folder, part), pattern);
        Assert.NotEmpty(files);
        return files;
    }
}
