using System.Diagnostics;

namespace FastGeo.Tests.Support;

internal static class Wait
{
    /// <summary>Waits for a condition, and notes in the test's output how long that took.</summary>
    public static void Until(Func<bool> condition, string what, int seconds = 60)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(clock.Elapsed < TimeSpan.FromSeconds(seconds), $"Gave up waiting until {what}.");

            // The longer it has taken, the less a late look matters.
            Thread.Sleep((int)Math.Clamp(clock.ElapsedMilliseconds / 10, 5, 100));
        }

        Note($"{clock.ElapsedMilliseconds} ms until {what}");
    }

    public static void Note(string text) => TestContext.Current.TestOutputHelper?.WriteLine(text);
}
