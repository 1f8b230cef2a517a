using FastGeo.Databases;
using FastGeo.Fields;
using FastGeo.Http.Dispatch;
using FastGeo.Http.Messages;
using FastGeo.Mmdb;
using FastGeo.Summaries;

namespace FastGeo.Http.Routes;

/// <summary>
/// Parses the parameters that several routes share. A method that returns false has already written the error.
/// </summary>
internal sealed class Parameters(Proxies proxies)
{
    private readonly Problem _callerUnknown = Problem.Invalid(
        $"The proxy's {proxies.HeaderName} header does not give the caller's IP address."
    );

    public static Language LanguageOf(in Request request, DatabaseSet databases, Reply reply)
    {
        if (!request.Query.Lang.IsEmpty)
            return databases.ChooseLanguage(request.Query.Lang);
        reply.Headers.Append("Vary: Accept-Language\r\n"u8);
        return databases.ChooseLanguage(request.AcceptLanguage);
    }

    public static bool TryGetFields(in Request request, Exchange exchange, out FieldList fields)
    {
        if (FieldList.TryParse(request.Query.Fields, out fields))
            return true;
        exchange.Fail(Errors.Parameter(FieldList.Unknown));
        return false;
    }

    public static bool TryGetLimit(in Request request, Exchange exchange, int byDefault, int max, out int limit)
    {
        limit = byDefault;
        var isNumber = request.Query["limit"] is not { } text || int.TryParse(text, out limit);
        if (isNumber && limit >= 1 && limit <= max)
            return true;

        exchange.Fail(Errors.Parameter($"limit is a number from 1 to {max}."));
        return false;
    }

    /// <summary>Returns the caller's address, or null if a trusted proxy did not report a valid one.</summary>
    public MmdbAddress? CallerOf(in Request request) => proxies.ClientOf(request);

    /// <summary>Reads an address, or <c>me</c> for the caller's own.</summary>
    public bool TryGetAddress(ReadOnlySpan<byte> text, in Request request, Exchange exchange, out MmdbAddress address)
    {
        if (text.SequenceEqual("me"u8))
            return TryGetCaller(request, exchange, out address);
        if (!MmdbAddress.TryParse(text, out address, out var cause))
        {
            var isBlank = text.Trim((byte)' ').IsEmpty;
            exchange.Fail(isBlank ? Errors.AddressMissing : Problem.Invalid(cause));
            return false;
        }

        address = address.Unmap();
        exchange.LookupAddress = address;
        return true;
    }

    private bool TryGetCaller(in Request request, Exchange exchange, out MmdbAddress address)
    {
        exchange.Reply.Headers.Append(HeaderLines.NoStore);
        var client = proxies.ClientOf(request);
        address = client.GetValueOrDefault();
        exchange.LookupAddress = client;
        if (client is null)
            exchange.Fail(_callerUnknown);
        return client is not null;
    }
}
