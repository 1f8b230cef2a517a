using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using FastGeo.Diagnostics;
using FastGeo.Parsing;
using FastGeo.Reloading;

namespace FastGeo.Http.Hosting;

/// <summary>The server's certificate and its chain, reloaded when their PEM files change.</summary>
internal sealed class Certificate
{
    private readonly string _certificatePath;
    private readonly string _keyPath;
    private readonly FileWatch _watch;
    private volatile SslStreamCertificateContext _current;

    /// <exception cref="FailureException">The files cannot be read, or the key does not match.</exception>
    public Certificate(string certificatePath, string keyPath, TimeProvider clock)
    {
        _certificatePath = certificatePath;
        _keyPath = keyPath;
        _watch = new(() => [certificatePath, keyPath], clock);
        _current = Load();
    }

    public SslStreamCertificateContext Current => _current;

    public void Refresh(bool immediately, Log log)
    {
        var changed = _watch.Poll(immediately);
        if (changed.Count == 0)
            return;
        if (_watch.TryLoad(Load, Report, _certificatePath, _keyPath) is not { } loaded)
            return;

        _current = loaded;
        log.Recovered("certificate_reload_failed", "The certificate and its key can be used again.");
        log.Info("certificate_loaded", $"Loaded the certificate in {_certificatePath}.");

        void Report(Exception error) =>
            log.WarnOnce("certificate_reload_failed", $"{error.Message} The last good certificate stays in use.");
    }

    private static string ReadPem(string path) => Encoding.UTF8.GetString(TextFile.Trim(TextFile.ReadFile(path)));

    private SslStreamCertificateContext Load()
    {
        try
        {
            var pem = ReadPem(_certificatePath);
            var leaf = X509Certificate2.CreateFromPem(pem, ReadPem(_keyPath));
            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(pem);

            // Windows cannot use a key that exists only in memory.
            if (OperatingSystem.IsWindows())
                leaf = X509CertificateLoader.LoadPkcs12(leaf.Export(X509ContentType.Pkcs12), null);
            return SslStreamCertificateContext.Create(leaf, chain, offline: true);
        }
        catch (Exception error)
            when (error is CryptographicException or ArgumentException || FailureException.IsFileError(error))
        {
            throw new FailureException(
                $"Cannot use the certificate {_certificatePath} with the key {_keyPath}: {error.Message}",
                error
            );
        }
    }
}
