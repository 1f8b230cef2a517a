namespace FastGeo.Mmdb.Data;

/// <summary>
/// What a value amounts to once its pointers are followed. Pointers can loop, and can make a few bytes stand for
/// terabytes, so every walk over a whole value keeps count.
/// </summary>
internal readonly record struct RecordCost(int Values, int Bytes, int Height)
{
    public const int MaxDepth = 512;
    private const int MaxValues = 1 << 18;
    private const int MaxBytes = 32 << 20;

    public static RecordCost Of(Field field) => new(1, (int)field.PayloadLength, 0);

    public static MmdbFormatException TooDeep(DataSection data, long offset) =>
        data.Damaged(offset, $"values nest more than {MaxDepth} deep, or a pointer leads back into its own value");

    /// <summary>Adds a part of this value, and throws once the sum is over a limit.</summary>
    public RecordCost Add(RecordCost part, DataSection data, long offset)
    {
        var sum = new RecordCost(Values + part.Values, Bytes + part.Bytes, Math.Max(Height, part.Height + 1));
        return sum is { Values: <= MaxValues, Bytes: <= MaxBytes }
            ? sum
            : throw data.Damaged(offset, $"one record expands to more than {MaxValues} values or {MaxBytes >> 20} MiB");
    }
}
