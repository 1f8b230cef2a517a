using FastGeo.Lookup;
using FastGeo.Mmdb;

namespace FastGeo.Http.Routes;

/// <summary>Reads the parameters that several routes share. A method that returns false has made the reply an error.</summary>
internal sealed class Parameters(Proxies proxies)
{
    public static Language LanguageOf(in Request request, DatabaseSet databases, Reply reply)
    {
        if (!request.Query.Lang.IsEmpty)
            return databases.ChooseLanguage(request.Query.Lang);
        reply.Headers.Append("Vary: Accept-Language\r\n"u8);
        return databases.ChooseLanguage(request.AcceptLanguage);
    }

    public static bool TryGetFields(in Request request, Reply reply, out FieldList fields) =>
        FieldList.TryParse(request.Query.Fields, out fields) || Refuse(Errors.Parameter(FieldList.Unknown), reply);

    public bool KnowsCaller(in Request request) => proxies.ClientOf(request) is not null;

    /// <summary>Reads an address, or <c>me</c> for the caller's own.</summary>
    public bool TryGetAddress(ReadOnlySpan<byte> text, in Request request, Reply reply, out MmdbAddress address)
    {
        if (text.SequenceEqual("me"u8))
        {
            reply.Headers.Append(Reply.NoStore);
            var client = proxies.ClientOf(request);
            address = client.GetValueOrDefault();
            if (client is null)
            {
                return Refuse(
                    Problem.Invalid($"The proxy's {proxies.HeaderName} header does not give the caller's IP address."),
                    reply
                );
            }
        }
        else if (!MmdbAddress.TryParse(text, out address, out var cause))
        {
            return Refuse(text.Trim((byte)' ').IsEmpty ? Errors.AddressMissing : Problem.Invalid(cause), reply);
        }

        reply.Subject = address = address.Unmap();
        return true;
    }

    private static bool Refuse(Problem problem, Reply reply)
    {
        reply.Fail(problem);
        return false;
    }
}
