namespace FastGeo.Parsing;

internal static class Urls
{
    /// <summary>Checks that a URL's host can be converted to ASCII. If not, <see cref="Uri.IdnHost"/> throws.</summary>
    public static bool HasValidHost(Uri url)
    {
        try
        {
            return url.IdnHost.Length > 0;
        }
        catch (UriFormatException)
        {
            return false;
        }
    }
}
