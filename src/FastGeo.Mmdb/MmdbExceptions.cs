namespace FastGeo.Mmdb;

/// <summary>The file is not a MaxMind DB, or is damaged.</summary>
public sealed class MmdbFormatException : Exception
{
    internal MmdbFormatException(string message, Exception? cause = null)
        : base(message, cause) { }

    internal MmdbFormatException(long position, string reason, Exception? cause = null)
        : base($"The database is damaged at byte {position}: {reason}.", cause)
    {
        Position = position;
        Reason = reason;
    }

    /// <summary>
    /// The position of the error, in bytes from the start of the unpacked file. Null if the error concerns the whole
    /// file.
    /// </summary>
    public long? Position { get; }

    /// <summary>
    /// Whether the only error that <see cref="MmdbReader.Verify"/> found is text that is not valid UTF-8. Such a file
    /// is still readable, with U+FFFD in place of the invalid bytes.
    /// </summary>
    public bool IsOnlyBadText { get; internal init; }

    internal string? Reason { get; }
}

/// <summary>A value is absent, or of another type than was asked for.</summary>
public sealed class MmdbTypeException : Exception
{
    internal MmdbTypeException(string path, string message, Exception? cause = null)
        : base(message, cause) => Path = path;

    /// <summary>
    /// The keys and indexes that lead from the record to the value, joined by dots. Empty for the record itself.
    /// </summary>
    public string Path { get; }
}

/// <summary>Text or bytes are not an IP address. The message names the cause.</summary>
public sealed class MmdbAddressException : FormatException
{
    internal MmdbAddressException(string message)
        : base(message) { }
}

/// <summary>An IPv6 address or prefix was given to a file that holds only IPv4.</summary>
public sealed class MmdbAddressFamilyException : ArgumentException
{
    internal MmdbAddressFamilyException(MmdbAddress address)
        : base($"{address} is an IPv6 address, and this database holds only IPv4.") { }
}
