using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using FastGeo.Files;
using FastGeo.Telemetry;
using FastGeo.Text;

namespace FastGeo.Http.Hosting;

/// <summary>The server's certificate and its chain, kept in step with their PEM files.</summary>
internal sealed class Certificate
{
    private readonly string _certificatePath;
    private readonly string _keyPath;
    private readonly FileWatch _watch;
    private volatile SslStreamCertificateContext _current;

    /// <exception cref="FailureException">The files cannot be read, or do not belong together.</exception>
    public Certificate(string certificatePath, string keyPath, TimeProvider clock)
    {
        _certificatePath = certificatePath;
        _keyPath = keyPath;
        _watch = new(() => [certificatePath, keyPath], clock);
        _current = Load();
    }

    public SslStreamCertificateContext Current => _current;

    public void Refresh(bool atOnce, Log log)
    {
        var changed = _watch.Poll(atOnce);
        if (changed.Count == 0)
            return;
        try
        {
            _current = Load();
            log.Recovered("certificate_reload_failed", "The certificate and its key can be used again.");
            log.Info("certificate_loaded", $"Loaded the certificate in {_certificatePath}.");
        }
        catch (FailureException fault)
        {
            _watch.RetryAfter(fault.InnerException, _certificatePath);
            log.WarnOnce("certificate_reload_failed", $"{fault.Message} The last good certificate stays in use.");
        }
    }

    private static string ReadPem(string path) => Encoding.UTF8.GetString(SavedText.Trim(SavedText.ReadFile(path)));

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
        catch (Exception fault)
            when (fault is CryptographicException or ArgumentException || FailureException.IsFileFault(fault))
        {
            throw new FailureException(
                $"Cannot use the certificate {_certificatePath} with the key {_keyPath}: {fault.Message}",
                fault
            );
        }
    }
}
