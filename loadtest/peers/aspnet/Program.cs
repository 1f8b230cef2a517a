// The plain ASP.NET peer, as a careful developer would write it: native AOT, no logging, source-generated JSON.
// Usage: AspNetPeer PORT CITY.mmdb TOKEN
using System.Net;
using System.Text.Json.Serialization;
using FastGeo.Peers;
using MaxMind.Db;

using var reader = new Reader(args[1]);
HashSet<string?> tokens = [args[2]];

var builder = WebApplication.CreateSlimBuilder(
    new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
);
builder.Logging.ClearProviders();
builder.WebHost.ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
var app = builder.Build();
app.MapGet("/v1/lookup", (string? ip, string? apikey) =>
{
    if (!tokens.Contains(apikey))
        return Results.Unauthorized();
    if (
        !IPAddress.TryParse(ip, out var address)
        || reader.Find<CityRecord>(address, out var prefixLength) is not { } record
    )
    {
        return Results.NotFound();
    }

    var region = record.Subdivisions?.FirstOrDefault();
    var location = record.Location;
    return Results.Json(
        new Summary(
            address.ToString(),
            new IPNetwork(address, prefixLength).ToString(),
            record.Continent?.Code,
            record.Continent?.Names?.Text,
            record.Country?.IsoCode,
            record.Country?.Names?.Text,
            region?.IsoCode,
            region?.Names?.Text,
            record.City?.Names?.Text,
            record.Postal?.Code,
            location?.Latitude,
            location?.Longitude,
            location?.AccuracyRadius,
            location?.TimeZone
        ),
        PeerJson.Default.Summary
    );
});
app.Run($"http://127.0.0.1:{args[0]}");

internal sealed record Summary(
    string Ip,
    string Network,
    string? ContinentCode,
    string? Continent,
    string? CountryCode,
    string? Country,
    string? RegionCode,
    string? Region,
    string? City,
    string? PostalCode,
    double? Latitude,
    double? Longitude,
    int? AccuracyRadius,
    string? TimeZone
);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(Summary))]
internal sealed partial class PeerJson : JsonSerializerContext;
