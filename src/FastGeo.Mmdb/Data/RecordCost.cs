namespace FastGeo.Mmdb.Data;

/// <summary>
/// The expanded size of a value after following its pointers: value count, payload bytes and nesting depth. Pointers
/// can form cycles, and can make a few bytes expand to terabytes, so every traversal of a whole value checks these
/// limits.
/// </summary>
internal readonly record struct RecordCost(int Values, int Bytes, int Height)
{
    public const int MaxDepth = 512;
    public const int MaxValues = 1 << 18;
    public const int MaxBytes = 32 << 20;

    public static RecordCost Of(Field field) => new(1, (int)field.PayloadLength, 0);

    public static MmdbFormatException TooDeep(DataSection data, long offset) =>
        data.Damaged(offset, $"values nest more than {MaxDepth} deep, or a pointer leads back into its own value");

    public static MmdbFormatException TooLarge(DataSection data, long offset) =>
        data.Damaged(offset, $"one record expands to more than {MaxValues} values or {MaxBytes >> 20} MiB");

    /// <summary>Adds the cost of a child value, and throws if the total exceeds a limit.</summary>
    public RecordCost Add(RecordCost part, DataSection data, long offset)
    {
        var sum = new RecordCost(Values + part.Values, Bytes + part.Bytes, Math.Max(Height, part.Height + 1));
        return sum is { Values: <= MaxValues, Bytes: <= MaxBytes } ? sum : throw TooLarge(data, offset);
    }
}
