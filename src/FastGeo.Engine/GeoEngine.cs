using System.Net;
using System.Text;
using FastGeo.Fields;
using FastGeo.Formatting;
using FastGeo.Mmdb;
using FastGeo.Policies;
using FastGeo.Summaries;

namespace FastGeo;

/// <summary>
/// Looks up addresses and checks them against policies, with the same answers as the FastGeo server. It reloads changed
/// files and downloads newer ones until it is disposed.
/// </summary>
/// <remarks>Open one and share it: any number of threads can use it at once, without locks.</remarks>
public sealed partial class GeoEngine : IAsyncDisposable
{
    private const int MaxStackBytes = 256;

    [ThreadStatic]
    private static Workspace? t_workspace;

    private static Workspace ThreadWorkspace => t_workspace ??= new();

    /// <summary>
    /// Loads and verifies the files that the options name. If a database still has to be downloaded, this waits for the
    /// first download attempt.
    /// </summary>
    /// <param name="options">What to load.</param>
    /// <param name="cancellationToken">Cancels the opening. It has no effect once the engine is open.</param>
    /// <exception cref="GeoException">An option is wrong, or a file cannot be used.</exception>
    public static async Task<GeoEngine> OpenAsync(GeoOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        try
        {
            return await LoadAndStartAsync(options, cancellationToken).ConfigureAwait(false);
        }
        catch (FailureException error)
        {
            throw new GeoException(error.Message, error.InnerException);
        }
    }

    /// <summary>Looks up an address in the databases and overrides. Returns null if none has a record for it.</summary>
    /// <param name="address">An IPv4 or IPv6 address. It may have spaces around it, brackets, a port or a zone.</param>
    /// <param name="language">
    /// The language for names, as a tag such as <c>de</c> or an <c>Accept-Language</c> header. The fallback is English.
    /// </param>
    /// <exception cref="FormatException">The text is not an address. The message says why.</exception>
    public GeoRecord? Lookup(string address, string? language = null)
    {
        ArgumentNullException.ThrowIfNull(address);
        return Find(MmdbAddress.Parse(address), language);
    }

    /// <inheritdoc cref="Lookup(string, string)" path="/summary"/>
    /// <param name="address">An IPv4 or IPv6 address.</param>
    /// <param name="language"><inheritdoc cref="Lookup(string, string)" path="/param[@name='language']"/></param>
    public GeoRecord? Lookup(IPAddress address, string? language = null) => Find(new(address), language);

    /// <summary>Checks an address against a policy, without allocating.</summary>
    /// <param name="policy">The policy's name, in any letter case.</param>
    /// <param name="address">The address. Null stands for an unknown caller, for whom every field is unknown.</param>
    /// <exception cref="ArgumentException">The policy file has no such policy.</exception>
    public GeoDecision Check(string policy, IPAddress? address)
    {
        ArgumentNullException.ThrowIfNull(policy);
        var (databases, policies) = Current;
        var named = policies.Named(ToUtf8(policy, stackalloc byte[MaxStackBytes]))
            ?? throw UnknownPolicy(policy, policies);
        MmdbAddress? known = address is null ? null : new(address);
        return new(named.Policy.Decide(known, databases, ThreadWorkspace, out _), named.Policy.IsReportOnly);
    }

    private static ReadOnlySpan<byte> ToUtf8(string? text, Span<byte> buffer) =>
        Encoding.UTF8.TryGetBytes(text, buffer, out var length) ? buffer[..length] : Encoding.UTF8.GetBytes(text!);

    private static ArgumentException UnknownPolicy(string policy, PolicySet policies)
    {
        var names = string.Join(", ", policies.All.Select(each => each.Policy.Name));
        var advice = names.Length > 0 ? $"The policies are {names}." : "Set GeoOptions.PolicyFile.";
        return new($"There is no policy {MessageText.Quoted(policy)}. {advice}", nameof(policy));
    }

    private GeoRecord? Find(MmdbAddress address, string? language)
    {
        var databases = Current.Databases;
        var chosen = language is null
            ? Language.English
            : databases.ChooseLanguage(ToUtf8(language, stackalloc byte[MaxStackBytes]));
        var workspace = ThreadWorkspace;
        databases.Summarize(address, chosen, workspace, out var summary);
        if (!summary.Found)
            return null;

        var json = workspace.Scratch;
        json.Clear();
        summary.WriteJson(fields: default, json);
        return new(json.Span.ToArray());
    }
}
