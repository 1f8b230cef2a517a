using System.Net;
using System.Runtime.CompilerServices;
using FastGeo.Mmdb.Binding;
using FastGeo.Mmdb.Data;
using FastGeo.Mmdb.Storage;
using FastGeo.Mmdb.Tree;
using Microsoft.Win32.SafeHandles;

namespace FastGeo.Mmdb;

/// <summary>Reads a MaxMind DB file. One reader serves any number of threads, and takes no lock.</summary>
public sealed class MmdbReader : IDisposable
{
    private readonly DataSection _data;
    private SearchTree? _tree;
    private StringCache? _strings;

    internal MmdbReader(ByteSource source, MmdbMode mode = MmdbMode.Snapshot, TailNodes? tails = null)
    {
        try
        {
            Metadata = MmdbMetadata.Read(source);
            var dataStart = Metadata.SearchTreeSize + SearchTree.SeparatorLength;
            _data = new(source, dataStart, Metadata.MarkerPosition - dataStart);

            // Building a table reads a node for each entry. Through a file handle, each of those reads is a system
            // call.
            var hasLargeTables = source.Address != 0 && mode != MmdbMode.MapOnly;
            _tree = new(source, Metadata, _data, hasLargeTables, tails);
            Length = source.Length;
        }
        catch
        {
            source.CloseFile();
            throw;
        }
    }

    /// <summary>The database's metadata.</summary>
    public MmdbMetadata Metadata { get; }

    /// <summary>The size of the database in bytes, unpacked.</summary>
    public long Length { get; }

    private SearchTree Tree
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var tree = _tree;
            ObjectDisposedException.ThrowIf(tree is null, this);
            return tree;
        }
    }

    /// <summary>
    /// Opens a <c>.mmdb</c>, <c>.mmdb.gz</c> or <c>.tar.gz</c> file. Its content decides which it is, not its name.
    /// </summary>
    /// <exception cref="MmdbFormatException">
    /// The file is not a database. The message names the file's actual format, if it is recognised.
    /// </exception>
    public static MmdbReader Open(string path, MmdbMode mode = MmdbMode.Map) =>
        new(SourceOpener.Open(path, mode), mode);

    /// <summary>
    /// Opens a file by its handle. The caller still owns the handle, which must stay open only for
    /// <see cref="MmdbMode.File"/>.
    /// </summary>
    /// <exception cref="MmdbFormatException">The file is not a database.</exception>
    public static MmdbReader Open(SafeFileHandle file, MmdbMode mode = MmdbMode.Map)
    {
        ArgumentNullException.ThrowIfNull(file);
        return new(SourceOpener.Open(file, mode, ownsFile: false), mode);
    }

    /// <summary>Reads a stream from its position to its end into a snapshot, and leaves it open.</summary>
    /// <exception cref="MmdbFormatException">The stream is not a database.</exception>
    public static MmdbReader Open(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new(SourceOpener.Open(stream));
    }

    /// <summary>
    /// Opens a database in memory, without copying it. The bytes must not change while the reader is in use.
    /// </summary>
    /// <exception cref="MmdbFormatException">The bytes are not a database.</exception>
    public static MmdbReader Open(ReadOnlyMemory<byte> bytes) => new(SourceOpener.Open(bytes));

    /// <summary>Finds the network and record of an address, without allocating.</summary>
    /// <exception cref="MmdbAddressFamilyException">The address is IPv6 and the file holds only IPv4.</exception>
    /// <exception cref="MmdbFormatException">The search tree is damaged.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbResult Lookup(MmdbAddress address) => Tree.Lookup(address);

    /// <inheritdoc cref="Lookup(MmdbAddress)"/>
    public MmdbResult Lookup(IPAddress address) => Lookup(new MmdbAddress(address));

    /// <summary>Finds the network and record of an address given as text.</summary>
    /// <exception cref="MmdbAddressException">The text is not an address.</exception>
    public MmdbResult Lookup(ReadOnlySpan<char> address) => Lookup(MmdbAddress.Parse(address));

    /// <summary>Finds the network and record of an address given as 4 or 16 bytes in network order.</summary>
    /// <exception cref="MmdbAddressException">There are neither 4 nor 16 bytes.</exception>
    public MmdbResult Lookup(ReadOnlySpan<byte> address) => Lookup(new MmdbAddress(address));

    /// <summary>
    /// Prefetches the memory that lookups of these addresses will read, so that the cache misses overlap. Results are
    /// not affected. For a long list, prefetch a few dozen addresses, look them up, and repeat with the next batch.
    /// </summary>
    public void Prefetch(ReadOnlySpan<MmdbAddress> addresses) => Tree.Prefetch(addresses);

    /// <summary>Returns the record or nested value at an offset, which must have come from this same file.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MmdbValue ValueAt(long offset)
    {
        ObjectDisposedException.ThrowIf(_tree is null, this);
        var end = Math.Min(_data.Length, 1L << 32);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((ulong)offset, (ulong)end, nameof(offset));
        return new(_data, (uint)offset);
    }

    /// <summary>
    /// Lists the networks that have a record, lazily and in address order. IPv4 networks come first, as IPv4.
    /// </summary>
    /// <param name="within">Only networks in this prefix. A prefix inside one network gives that network.</param>
    /// <param name="includeAliases">
    /// Also list the IPv6 ranges that lead into the IPv4 tree, such as <c>2002::/16</c>. A prefix at or inside an
    /// alias is listed either way.
    /// </param>
    /// <exception cref="MmdbAddressFamilyException">The prefix is IPv6 and the file holds only IPv4.</exception>
    public IEnumerable<MmdbResult> Networks(IPNetwork? within = null, bool includeAliases = false)
    {
        (MmdbAddress, int)? prefix = within is { } network ? (new(network.BaseAddress), network.PrefixLength) : null;

        // Create a walk here too, so that an invalid prefix throws from this call instead of when enumeration starts.
        _ = new NetworkWalk(Tree, prefix, includeAliases);
        return Enumerate();

        IEnumerable<MmdbResult> Enumerate()
        {
            var walk = new NetworkWalk(Tree, prefix, includeAliases);
            while (walk.TryNext(out var next))
            {
                _data.Source.ThrowIfClosed();
                yield return next;
            }
        }
    }

    /// <summary>
    /// Creates a binding that decodes records to your own class or record, annotated with MaxMind.Db's attributes. Keep
    /// the binding and reuse it.
    /// </summary>
    public MmdbBinding<T> Bind<T>(MmdbBindingOptions? options = null)
        where T : class => Bind<T, T>(record => record, options);

    /// <summary>
    /// Creates a binding that decodes records to <typeparamref name="TRecord"/> and then converts them. If caching is
    /// enabled, the converted results are cached.
    /// </summary>
    public MmdbBinding<T> Bind<TRecord, T>(Func<TRecord, T> convert, MmdbBindingOptions? options = null)
        where TRecord : class
    {
        ArgumentNullException.ThrowIfNull(convert);
        _strings ??= new();
        return new(this, _data, _strings, typeof(TRecord), record => convert((TRecord)record), options ?? new());
    }

    /// <summary>
    /// Checks the separator, the search tree and every record. The metadata was already checked on opening.
    /// </summary>
    /// <param name="progress">Periodically receives the fraction completed, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the check.</param>
    /// <exception cref="MmdbFormatException">
    /// The first error found, with its position. Invalid UTF-8 is reported only if there is no other error.
    /// </exception>
    public void Verify(IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        var tree = Tree;
        var separator = _data.Source.ToArray(Metadata.SearchTreeSize, SearchTree.SeparatorLength);
        var index = separator.AsSpan().IndexOfAnyExcept((byte)0);
        if (index >= 0)
        {
            throw new MmdbFormatException(
                Metadata.SearchTreeSize + index,
                "the separator between the search tree and the data is not all zeros"
            );
        }

        var records = new DataVerifier(_data);
        new TreeVerifier(tree, records, progress, cancellationToken).Verify();

        var badText = (_data.Start + records.FirstBadText) ?? Metadata.BadTextPosition;
        if (badText is { } position)
            throw new MmdbFormatException(position, "a string is not UTF-8") { IsOnlyBadText = true };
    }

    /// <summary>
    /// Closes this reader and invalidates its values. A read in progress either finishes or throws
    /// <see cref="ObjectDisposedException"/>. The memory or mapping is released at a later garbage collection.
    /// </summary>
    public void Dispose()
    {
        var source = _data.Source;
        _tree = null;
        _data.Close();
        source.CloseFile();
    }
}
