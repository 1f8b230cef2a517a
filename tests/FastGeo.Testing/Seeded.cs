using CsCheck;

namespace FastGeo.Testing;

public static class Seeded
{
    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(i => choices[i]);

    /// <summary>
    /// Checks a property on the same cases in every run. CsCheck's own seed fixes only the first, and its failure is
    /// then shrunk. A plain run checks the first tenth of the cases.
    /// </summary>
    public static void Check<T>(Gen<T> cases, int count, Action<T> property)
    {
        for (var i = 0u; i < Effort.Of(count); i++)
        {
            var random = new PCG(1, 0x9E3779B97F4A7C15 * (i + 1));
            var seed = random.ToString();
            try
            {
                property(cases.Generate(random, null, out _));
            }
            catch
            {
                cases.Sample(property, seed: seed, iter: 200, threads: 1);
                throw;
            }
        }
    }
}
