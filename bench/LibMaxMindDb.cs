using System.Runtime.InteropServices;

namespace FastGeo.Measuring;

/// <summary>libmaxminddb on a list of addresses.</summary>
internal sealed unsafe class LibMaxMindDb
{
    // How many fields a pass reads for each address.
    public const int Walk = 0;
    public const int CountryCode = 1;
    public const int Summary = 12;

    private readonly nint _peer;
    private readonly delegate* unmanaged<nint, int, long> _pass;

    public LibMaxMindDb(string[] addresses)
    {
        var library = NativeLibrary.Load(Path.Join(Workload.Folder, "libpeer.so"));
        var open = (delegate* unmanaged<nint, nint*, int, nint>)NativeLibrary.GetExport(library, "peer_open");
        _pass = (delegate* unmanaged<nint, int, long>)NativeLibrary.GetExport(library, "peer_pass");
        fixed (nint* texts = Array.ConvertAll(addresses, Marshal.StringToCoTaskMemUTF8))
            _peer = open(Marshal.StringToCoTaskMemUTF8(Workload.Database), texts, addresses.Length);
        if (_peer == 0 || Pass(Walk) != addresses.Length)
            throw new InvalidOperationException("libmaxminddb does not find the records that FastGeo does.");
    }

    public long Pass(int fields) => _pass(_peer, fields);
}
