using Microsoft.AspNetCore.Mvc.RazorPages;

namespace FastGeo.AspNetCore.Tests.Pages;

[GeoPolicy("shop")]
public sealed class BasketModel : PageModel;
