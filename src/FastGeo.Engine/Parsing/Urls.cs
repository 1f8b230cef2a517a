namespace FastGeo.Parsing;

internal static class Urls
{
    /// <summary>Whether a URL's host has an ASCII form. Without one, <see cref="Uri.IdnHost"/> throws.</summary>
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
