namespace FastGeo.Mmdb.Data;

/// <summary>
/// The five bits of a header that give a value's size. The last three codes mean that one, two or three more size bytes
/// follow. Their value is added to a base, which is the first size too large for the next shorter form.
/// </summary>
internal static class SizeCode
{
    public const uint Mask = 0x1F;

    public const uint OneByte = 29;
    public const uint TwoBytes = 30;
    public const uint ThreeBytes = 31;

    public const uint OneByteBase = OneByte;
    public const uint TwoBytesBase = OneByteBase + (1 << 8);
    public const uint ThreeBytesBase = TwoBytesBase + (1 << 16);
}
