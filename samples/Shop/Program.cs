using FastGeo;
using Microsoft.AspNetCore.HttpOverrides;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddFastGeo();
builder.Services.AddProblemDetails();
builder.Services.AddHealthChecks().AddFastGeo();

var app = builder.Build();
app.UseForwardedHeaders(new() { ForwardedHeaders = ForwardedHeaders.XForwardedFor });

app.MapGet("/where", (HttpContext http) => http.GetGeo()?.Country ?? "Somewhere");
app.MapPost("/checkout", () => "Thank you").RequireGeoPolicy("shop");
app.MapHealthChecks("/healthz");
app.Run();
